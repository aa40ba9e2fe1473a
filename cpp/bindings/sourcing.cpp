#include "bindings/bindings.h"
#include "simulation/planning/sourcing_engine.h"

namespace taktline {

void register_sourcing(py::module_& module) {
  using Numbers = std::vector<double>;
  py::class_<SuppliedProduct>(module, "SuppliedProduct")
      .def(py::init<Numbers, Numbers, Numbers, double, double>());
  module.def("simulate_supplies", &simulate_supplies, kReleased);
}

}  // namespace taktline
