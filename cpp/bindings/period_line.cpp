#include "bindings/bindings.h"
#include "simulation/discrete_time/period_engine.h"

namespace taktline {

void register_period_line(py::module_& module) {
  using Numbers = std::vector<std::int32_t>;
  module.attr("NO_LIMIT") = kNoStockLimit;
  py::enum_<Signal>(module, "Signal")
      .value("demand", Signal::demand)
      .value("earlier_demand", Signal::earlier_demand)
      .value("deliveries", Signal::deliveries);
  py::class_<Quantity>(module, "Quantity").def(py::init<Numbers, std::vector<std::uint32_t>>());
  py::class_<PeriodSpec>(module, "SimulatedPeriodLine")
      .def(py::init<Quantity, std::vector<Quantity>, std::vector<int>>());
  py::class_<PeriodRules>(module, "PeriodRules")
      .def(py::init<Numbers, Numbers, Numbers, Signal, bool, bool>());
  module.def("simulate_periods", &simulate_periods, kReleased);
}

}  // namespace taktline
