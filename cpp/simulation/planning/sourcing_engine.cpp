#include "simulation/sourcing_engine.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace taktline {
namespace {

using Products = std::vector<SuppliedProduct>;

// Stirling's series, since std::lgamma writes to a global.
double log_factorial(double k) {
  double shift = 1;
  for (; k < 12; ++k) shift *= k + 1;
  const double series = (1.0 / 12 - (1.0 / 360 - 1 / (1260 * k * k)) / (k * k)) / k;
  return k * std::log(k) - k + std::log(std::sqrt(2 * std::numbers::pi * k) / shift) + series;
}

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
          stock -= product.sd.empty() ? poisson(mean) : mean + product.sd[t] * normal();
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

  double poisson(double mean) {
    if (mean >= 10) return poisson_by_rejection(mean);
    double count = 0, term = std::exp(-mean);
    for (double left = chance_.next() - term; left > 0 && term > 1e-18; left -= term) {
      term *= mean / ++count;
    }
    return count;
  }

  // The transformed rejection of Hoermann (1993), whose cost does not grow with the mean.
  double poisson_by_rejection(double mean) {
    const double b = 0.931 + 2.53 * std::sqrt(mean), a = -0.059 + 0.02483 * b;
    while (true) {
      const double u = chance_.next() - 0.5, v = chance_.next(), edge = 0.5 - std::abs(u);
      if (edge <= 0) continue;
      const double count = std::floor((2 * a / edge + b) * u + mean + 0.43);
      if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return count;
      if (count < 0 || (edge < 0.013 && v > edge)) continue;
      const double height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
      if (std::log(height) <= count * std::log(mean) - mean - log_factorial(count)) return count;
    }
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
