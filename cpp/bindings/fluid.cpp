#include "markov/fluid.h"

#include <pybind11/eigen.h>

#include "bindings/bindings.h"
#include "chains/stop_line.h"

namespace taktline {
namespace {

FluidSolution solve_queue(const dense::Matrix& rates, const dense::Matrix& when_empty,
                          const dense::Matrix& when_full, const dense::Column& drifts,
                          double capacity, Interrupt& interrupt) {
  return solve_fluid({rates, when_empty, when_full, drifts, capacity}, interrupt);
}

}  // namespace

void register_fluid(py::module_& module) {
  py::class_<FluidSolution>(module, "FluidSolution")
      .def_readonly("empty", &FluidSolution::empty)
      .def_readonly("inside", &FluidSolution::inside)
      .def_readonly("full", &FluidSolution::full)
      .def_readonly("level", &FluidSolution::level);

  module.def("solve_fluid", &solve_queue, kReleased);

  // The tables are views, through which Python sets the unknowns.
  py::class_<StopLine>(module, "StopLine")
      .def(py::init<Eigen::VectorXd, StopLine::Table, Eigen::VectorXd>())
      .def("propagate_starvation", &StopLine::propagate_starvation)
      .def("propagate_blocking", &StopLine::propagate_blocking)
      .def_property_readonly("own", [](StopLine& line) -> auto& { return line.own; })
      .def_property_readonly("starved", [](StopLine& line) -> auto& { return line.starved; })
      .def_property_readonly("blocked", [](StopLine& line) -> auto& { return line.blocked; })
      .def_readonly("periods", &StopLine::periods)
      .def_readonly("fills", &StopLine::fills)
      .def_readwrite("capacities", &StopLine::capacities)
      .def_readwrite("bunching", &StopLine::bunching);
}

}  // namespace taktline
