#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/repair_engine.h"

namespace taktline {
namespace {

Replications simulate_repairs(const RepairShop& depot, const std::vector<RepairBase>& bases,
                              std::uint64_t replications, std::uint64_t seed,
                              const std::string& isa, const py::object& poll) {
  return without_gil(poll, [&](Interrupt& interrupt) {
    return simulate_repair_network(depot, bases, replications,
                                   {seed, 0, isa_named(isa), &interrupt});
  });
}

}  // namespace

void register_repair_network(py::module_& module) {
  py::class_<RepairShop>(module, "RepairShop").def(py::init<std::int64_t, std::int64_t, double>());
  py::class_<RepairBase>(module, "RepairBase")
      .def(py::init<RepairShop, std::int64_t, double, double, double>());
  module.def("simulate_repair_network", &simulate_repairs);
}

}  // namespace taktline
