#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/fluid_engine.h"

namespace taktline {
namespace {

Replications simulate_flow(std::vector<FluidSpec::Machine> machines, std::uint64_t replications,
                           std::uint64_t seed, const std::string& isa, const py::object& poll) {
  const FluidSpec line{std::move(machines)};
  return without_gil(poll, [&](Interrupt& interrupt) {
    return simulate_fluid_line(line, replications, {seed, 0, isa_named(isa), &interrupt});
  });
}

}  // namespace

void register_fluid_line(py::module_& module) {
  py::class_<FluidSpec::Drift>(module, "SimulatedDrift")
      .def(py::init<Law, Law, std::optional<Law>, std::optional<Law>, std::size_t>());
  py::class_<FluidSpec::Machine>(module, "SimulatedFluidMachine")
      .def(py::init<double, std::vector<LineSpec::Failure>, std::optional<FluidSpec::Drift>,
                    double>());
  module.def("simulate_fluid_line", &simulate_flow);
}

}  // namespace taktline
