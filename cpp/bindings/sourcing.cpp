#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/sourcing_engine.h"

namespace taktline {

void register_sourcing(py::module_& module) {
  using Numbers = std::vector<double>;
  py::class_<SuppliedProduct>(module, "SuppliedProduct")
      .def(py::init<Numbers, Numbers, Numbers, double, double>());
  module.def("simulate_supplies", [](const std::vector<SuppliedProduct>& products,
                                     std::uint64_t replications, std::uint64_t seed,
                                     const std::string& isa) {
    return simulate_supplies(products, replications, Source{seed, 0, isa_named(isa), nullptr});
  });
}

}  // namespace taktline
