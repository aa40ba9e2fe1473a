#include "simulation/planning/sourcing_engine.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "random/bulk.h"

namespace taktline {
namespace {

using Products = std::vector<SuppliedProduct>;

class SourcingEngine final : public Engine {
 public:
  SourcingEngine(std::shared_ptr<const Products> products, const Source& source)
      : Engine(source, 1),
        products_(std::move(products)),
        chance_(unit_interval(), source_, 0, 0) {}

  void advance(std::uint64_t passes, double* totals) override {
    for (; passes > 0; --passes) {
      totals[0] += 1;
      double* served = totals + 2;
      for (const SuppliedProduct& product : *products_) {
        double stock = 0;
        for (std::size_t t = 0; t < product.mean.size(); ++t) {
          const double mean = product.mean[t];
          stock += product.arrivals[t];
          stock -=
              product.sd.empty() ? draw_poisson(mean, chance_) : mean + product.sd[t] * normal();
          totals[1] += product.holding_cost * std::max(stock, 0.0);
          *served += stock >= -product.slack;
        }
        ++served;
      }
    }
  }

 private:
  double normal() {
    const double radius = std::sqrt(-2 * std::log(std::max(chance_.next(), 0x1p-60)));
    return radius * std::cos(2 * std::numbers::pi * chance_.next());
  }

  std::shared_ptr<const Products> products_;
  Draws chance_;
};

}  // namespace

Replications simulate_supplies(const Products& products, const Seeding& seeding,
                               Interrupt& interrupt) {
  for (const SuppliedProduct& product : products) {
    const std::size_t periods = product.mean.size();
    if (product.arrivals.size() != periods ||
        (!product.sd.empty() && product.sd.size() != periods)) {
      throw std::invalid_argument("the lists of a product must have one length");
    }
  }
  const auto shared = std::make_shared<const Products>(products);
  const std::size_t columns = 2 + products.size();
  return {seeding, columns, interrupt,
          [&](const Source& source) { return std::make_unique<SourcingEngine>(shared, source); }};
}

}  // namespace taktline
