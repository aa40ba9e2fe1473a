#include "bindings/bindings.h"
#include "simulation/networks/repair_engine.h"

namespace taktline {

void register_repair_network(py::module_& module) {
  py::class_<RepairShop>(module, "RepairShop").def(py::init<std::int64_t, std::int64_t, double>());
  py::class_<RepairBase>(module, "RepairBase")
      .def(py::init<RepairShop, std::int64_t, double, double, double>());
  module.def("simulate_repair_network", &simulate_repair_network, kReleased);
}

}  // namespace taktline
