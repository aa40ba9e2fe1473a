#include "bindings/bindings.h"

PYBIND11_MODULE(_core, module) {
  module.doc() = "The compiled engines of taktline. Private: the arguments are not checked.";
  taktline::register_random(module);
  taktline::register_simulation(module);
  taktline::register_markov(module);
  taktline::register_line_chain(module);
}
