#include "bindings/bindings.h"
#include "bindings/chain.h"
#include "chains/slotted_chain.h"
#include "simulation/discrete_time/slotted_engine.h"

namespace taktline {

void register_slotted_line(py::module_& module) {
  using Chances = std::vector<double>;
  py::class_<SlottedMachineSpec>(module, "SlottedMachineSpec")
      .def(py::init<Chances, Chances, Chances, std::vector<std::uint32_t>>());
  py::class_<SlottedSpec>(module, "SlottedSpec").def(py::init<std::vector<SlottedMachineSpec>>());

  def_chain<SlottedChain>(module, "SlottedChain")
      .def(py::init<const SlottedSpec&, Interrupt&>(), kReleased)
      .def("means", &SlottedChain::means, kReleased);
  module.def("simulate_slotted_line", &simulate_slotted_line, kReleased);
}

}  // namespace taktline
