#include "bindings/bindings.h"
#include "chains/slotted_chain.h"
#include "runtime/isa.h"
#include "simulation/slotted_engine.h"

namespace taktline {

void register_slotted_line(py::module_& module) {
  using Chances = std::vector<double>;
  py::class_<SlottedMachineSpec>(module, "SlottedMachineSpec")
      .def(py::init<Chances, Chances, Chances, std::vector<std::uint32_t>>());
  py::class_<SlottedSpec>(module, "SlottedSpec").def(py::init<std::vector<SlottedMachineSpec>>());

  py::class_<SlottedChain>(module, "SlottedChain")
      .def(py::init([](const SlottedSpec& line, const py::object& poll) {
        return without_gil(poll, [&](Interrupt& stop) { return SlottedChain(line, stop); });
      }))
      .def_property_readonly("generator", &SlottedChain::generator)
      .def("solve",
           [](const SlottedChain& chain, const SolverOptions& options, const py::object& poll) {
             return without_gil(poll, [&](Interrupt& stop) { return chain.solve(options, stop); });
           })
      .def("means",
           [](const SlottedChain& chain, const SteadyState& steady, const py::object& poll) {
             return without_gil(poll, [&](Interrupt& stop) { return chain.means(steady, stop); });
           });

  module.def("simulate_slotted_line", [](const SlottedSpec& line, std::uint64_t replications,
                                         std::uint64_t seed, const std::string& isa) {
    return simulate_slotted_line(line, replications, {seed, 0, isa_named(isa), nullptr});
  });
}

}  // namespace taktline
