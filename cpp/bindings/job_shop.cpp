#include "bindings/bindings.h"
#include "simulation/planning/shop_engine.h"

namespace taktline {

void register_job_shop(py::module_& module) {
  py::class_<ShopSpec::Step>(module, "SimulatedShopStep")
      .def(py::init<std::size_t, std::optional<Law>, Law, double, std::optional<double>, double>());
  py::class_<ShopSpec::Product>(module, "SimulatedShopProduct")
      .def(py::init<double, std::optional<Law>, double, double, std::vector<ShopSpec::Step>>());
  py::class_<ShopSpec>(module, "SimulatedShop")
      .def(py::init<std::vector<ShopSpec::Product>, std::size_t, std::size_t>());
  module.def("simulate_job_shop", &simulate_job_shop, kReleased);
}

}  // namespace taktline
