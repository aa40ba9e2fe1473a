#include "markov/levels.h"

#include <pybind11/eigen.h>

#include "bindings/bindings.h"

namespace taktline {
namespace {

LevelSolution solve_stretches(const std::vector<py::tuple>& given, Interrupt& interrupt) {
  std::vector<Stretch> stretches;
  for (const py::tuple& parts : given) {
    const auto block = [&](int index) { return parts[index].cast<dense::Matrix>(); };
    stretches.push_back({block(0), block(1), block(2), parts[3].cast<double>()});
  }
  const py::gil_scoped_release released;
  return solve_levels(stretches, interrupt);
}

}  // namespace

void register_levels(py::module_& module) {
  py::class_<StretchShare>(module, "StretchShare")
      .def_readonly("first", &StretchShare::first)
      .def_readonly("last", &StretchShare::last)
      .def_readonly("total", &StretchShare::total)
      .def_readonly("moment", &StretchShare::moment);

  py::class_<LevelSolution>(module, "LevelSolution")
      .def_readonly("shares", &LevelSolution::shares)
      .def_readonly("ratio", &LevelSolution::ratio)
      .def_readonly("rise", &LevelSolution::rise)
      .def_readonly("fall", &LevelSolution::fall);

  module.def("solve_levels", &solve_stretches);
}

}  // namespace taktline
