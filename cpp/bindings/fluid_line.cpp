#include "bindings/bindings.h"
#include "simulation/fluid/fluid_engine.h"

namespace taktline {

void register_fluid_line(py::module_& module) {
  py::class_<FluidSpec::Drift>(module, "SimulatedDrift")
      .def(py::init<Law, Law, std::optional<Law>, std::optional<Law>, std::size_t>());
  py::class_<FluidSpec::Machine>(module, "SimulatedFluidMachine")
      .def(py::init<double, std::vector<PlantSpec::Failure>, std::optional<FluidSpec::Drift>,
                    double>());
  py::class_<FluidSpec>(module, "SimulatedFluidLine")
      .def(py::init<std::vector<FluidSpec::Machine>>());
  module.def("simulate_fluid_line", &simulate_fluid_line, kReleased);
}

}  // namespace taktline
