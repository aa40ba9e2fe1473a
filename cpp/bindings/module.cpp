#include <pybind11/pybind11.h>

namespace taktline {

void register_random(pybind11::module_& module);
void register_simulation(pybind11::module_& module);
void register_plant(pybind11::module_& module);
void register_markov(pybind11::module_& module);
void register_levels(pybind11::module_& module);
void register_fluid(pybind11::module_& module);
void register_line_chain(pybind11::module_& module);
void register_cyclic_line(pybind11::module_& module);
void register_period_line(pybind11::module_& module);
void register_bernoulli_line(pybind11::module_& module);
void register_slotted_line(pybind11::module_& module);
void register_fluid_line(pybind11::module_& module);
void register_event_table(pybind11::module_& module);
void register_repair_network(pybind11::module_& module);
void register_sourcing(pybind11::module_& module);
void register_job_shop(pybind11::module_& module);
void register_assembly(pybind11::module_& module);

}  // namespace taktline

PYBIND11_MODULE(_core, module) {
  module.doc() = "The compiled engines of taktline. Private: the arguments are not checked.";
  taktline::register_random(module);
  taktline::register_simulation(module);
  taktline::register_plant(module);
  taktline::register_markov(module);
  taktline::register_levels(module);
  taktline::register_fluid(module);
  taktline::register_line_chain(module);
  taktline::register_cyclic_line(module);
  taktline::register_period_line(module);
  taktline::register_bernoulli_line(module);
  taktline::register_slotted_line(module);
  taktline::register_fluid_line(module);
  taktline::register_event_table(module);
  taktline::register_repair_network(module);
  taktline::register_sourcing(module);
  taktline::register_job_shop(module);
  taktline::register_assembly(module);
}
