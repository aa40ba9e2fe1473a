#pragma once

#include "bindings/bindings.h"

namespace taktline {

// Binds a class with what every exact chain has.
template <class Solved>
py::class_<Solved> def_chain(py::module_& module, const char* name) {
  return py::class_<Solved>(module, name)
      .def_property_readonly("generator", &Solved::generator)
      .def("solve", &Solved::solve, kReleased);
}

}  // namespace taktline
