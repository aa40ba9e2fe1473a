#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/shop_engine.h"

namespace taktline {
namespace {

Replications simulate_shop(std::vector<ShopSpec::Product> products, std::size_t stations,
                           std::size_t trace, std::uint64_t replications, std::uint64_t seed,
                           const std::string& isa, const py::object& poll) {
  const ShopSpec shop{std::move(products), stations, trace};
  return without_gil(poll, [&](Interrupt& interrupt) {
    return simulate_job_shop(shop, replications, {seed, 0, isa_named(isa), &interrupt});
  });
}

}  // namespace

void register_job_shop(py::module_& module) {
  py::class_<ShopSpec::Step>(module, "SimulatedShopStep")
      .def(py::init<std::size_t, std::optional<Law>, Law, double, std::optional<double>, double>());
  py::class_<ShopSpec::Product>(module, "SimulatedShopProduct")
      .def(py::init<double, std::optional<Law>, double, double, std::vector<ShopSpec::Step>>());
  module.def("simulate_job_shop", &simulate_shop);
}

}  // namespace taktline
