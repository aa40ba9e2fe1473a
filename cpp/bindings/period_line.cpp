#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/period_engine.h"

namespace taktline {

void register_period_line(py::module_& module) {
  using Numbers = std::vector<std::int32_t>;
  module.attr("NO_LIMIT") = kNoLimit;
  py::enum_<Signal>(module, "Signal")
      .value("demand", Signal::demand)
      .value("earlier_demand", Signal::earlier_demand)
      .value("deliveries", Signal::deliveries);
  py::class_<Quantity>(module, "Quantity").def(py::init<Numbers, std::vector<std::uint32_t>>());
  py::class_<PeriodSpec>(module, "SimulatedPeriodLine")
      .def(py::init<Quantity, std::vector<Quantity>, std::vector<int>>());
  py::class_<PeriodRules>(module, "PeriodRules")
      .def(py::init<Numbers, Numbers, Numbers, Signal, bool, bool>());
  module.def("simulate_periods",
             [](const PeriodSpec& line, const PeriodRules& rules, int bins, std::int32_t top,
                std::uint64_t replications, std::uint64_t seed, const std::string& isa) {
               const Source source{seed, 0, isa_named(isa), nullptr};
               return simulate_periods(line, rules, bins, top, replications, source);
             });
}

}  // namespace taktline
