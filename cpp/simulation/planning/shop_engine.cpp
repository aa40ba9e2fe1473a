#include "simulation/planning/shop_engine.h"

#include <algorithm>
#include <queue>
#include <tuple>

#include "random/bulk.h"
#include "runtime/interrupt.h"

namespace taktline {
namespace {

using Column = ShopColumns;

// Products whose periods divide each other would keep their first phases for ever. So each clock
// runs slightly off, by an amount that is drawn anew after it may have slipped half a period.
constexpr unsigned kReviewsAtOnePace = 256;

class ShopEngine final : public Engine {
 public:
  ShopEngine(std::shared_ptr<const ShopSpec> shop, const Source& source)
      : Engine(source, 1), shop_(std::move(shop)), free_at_(shop_->stations) {
    stocks_.reserve(shop_->products.size());
    for (const auto& product : shop_->products) {
      const auto index = static_cast<std::uint32_t>(stocks_.size());
      Stock& stock = stocks_.emplace_back(Draws(unit_interval(), source_, index, 0));
      if (product.gap) {
        stock.gaps.emplace(product.gap->view(), source_, index, 1);
        stock.next_demand = stock.gaps->next();
      }
      for (const auto& step : product.route) {
        const std::size_t purpose = 2 + 2 * stock.steps.size();
        StepDraws& draws = stock.steps.emplace_back();
        if (step.setup) draws.setups.emplace(step.setup->view(), source_, index, purpose);
        draws.units.emplace(step.unit.view(), source_, index, purpose + 1);
      }
      orders_.push({product.period * stock.uniform.next(), 0, 0, index, 0});
    }
  }

  void advance(std::uint64_t parts, double* totals) override {
    products_ = totals + 1;
    stations_ = products_ + Column::kProductCount * stocks_.size();
    traces_ = stations_ + Column::kStationCount * shop_->stations;
    const double began = now_;
    while (parts > 0) {
      Order order = orders_.top();
      orders_.pop();
      now_ = order.due;
      if (order.step == 0) release(order);
      if (order.step < stocks_[order.product].steps.size()) {
        visit(order);
      } else {
        deliver(order);
        --parts;
      }
    }
    for (std::size_t product = 0; product < stocks_.size(); ++product) sell(product);
    totals[0] += now_ - began;
  }

 private:
  // It reaches the station of `step` at `due`. At step 0 it is a review, and has no size yet.
  struct Order {
    double due, released, size;
    std::uint32_t product, step;

    bool operator<(const Order& other) const {
      return std::tie(due, released, product) > std::tie(other.due, other.released, other.product);
    }
  };

  struct StepDraws {
    std::optional<Draws> setups, units;
  };

  struct Stock {
    explicit Stock(const Draws& draws) : uniform(draws) {}

    Draws uniform;
    std::optional<Draws> gaps;
    std::vector<StepDraws> steps;
    double sold_until = 0, next_demand = 0, period = 0;
    double unordered = 0;  // demand since the last review
    double deficit = 0;    // the order-up-to level less the net stock, whatever that level is
    unsigned reviews = 0;
  };

  double* row_of(std::size_t product) { return products_ + Column::kProductCount * product; }

  // Lets the demand up to now arrive.
  void sell(std::size_t index) {
    const auto& product = shop_->products[index];
    Stock& stock = stocks_[index];
    double* row = row_of(index);
    const double on_hand = std::max(product.level - stock.deficit, 0.0);
    double count = 0;
    if (stock.gaps) {
      for (; stock.next_demand <= now_; stock.next_demand += stock.gaps->next(), ++count) {
        row[Column::kStock] +=
            std::max(on_hand - count, 0.0) * (stock.next_demand - stock.sold_until);
        stock.sold_until = stock.next_demand;
      }
      row[Column::kStock] += std::max(on_hand - count, 0.0) * (now_ - stock.sold_until);
    } else {
      // Given their number, Poisson arrivals cut the span into pieces of equal mean length.
      const double span = now_ - stock.sold_until;
      count = draw_poisson(product.demand * span, stock.uniform);
      const double stocked = std::min(count + 1, on_hand);
      row[Column::kStock] += span / (count + 1) * stocked * (on_hand - (stocked - 1) / 2);
    }
    row[Column::kDemand] += count;
    row[Column::kServed] += std::min(count, on_hand);
    if (shop_->trace) {
      add_ramp(index, stock.deficit, 1);
      add_ramp(index, stock.deficit + count, -1);
    }
    stock.sold_until = now_;
    stock.unordered += count;
    stock.deficit += count;
  }

  // Adds sign * max(S - start, 0) to the demand served at each level S.
  void add_ramp(std::size_t product, double start, double sign) {
    const double first = std::ceil(start / shop_->products[product].level);
    if (first >= static_cast<double>(shop_->trace)) return;
    double* pair = traces_ + 2 * (product * shop_->trace + static_cast<std::size_t>(first));
    pair[0] += sign;
    pair[1] += sign * start;
  }

  void release(Order& order) {
    Stock& stock = stocks_[order.product];
    sell(order.product);
    if (stock.reviews++ % kReviewsAtOnePace == 0) {
      const double slip = (stock.uniform.next() - 0.5) / kReviewsAtOnePace;
      stock.period = shop_->products[order.product].period * (1 + slip);
    }
    orders_.push({now_ + stock.period, 0, 0, order.product, 0});
    order.released = now_;
    order.size = stock.unordered;
    stock.unordered = 0;
  }

  // First come, first served: an order's departure is known when it arrives.
  void visit(Order order) {
    const auto& step = shop_->products[order.product].route[order.step];
    Stock& stock = stocks_[order.product];
    StepDraws& draws = stock.steps[order.step];
    double work = draws.setups ? draws.setups->next() : 0;
    if (step.gamma_scv == 0.0) {
      work += order.size * step.unit_mean;
    } else if (step.gamma_scv && order.size >= *step.gamma_scv) {
      const double scv = *step.gamma_scv;
      work += step.unit_mean * scv * draw_gamma(order.size / scv, stock.uniform);
    } else {
      for (double unit = 0; unit < order.size; ++unit) work += draws.units->next();
    }
    const double wait = std::max(free_at_[step.station] - now_, 0.0);
    double* station = stations_ + Column::kStationCount * step.station;
    station[Column::kBusy] += work;
    station[Column::kWait] += wait;
    station[Column::kVisits] += 1;
    row_of(order.product)[Column::kValue] += order.size * step.value * (wait + work);
    order.due = free_at_[step.station] = now_ + wait + work;
    ++order.step;
    orders_.push(order);
  }

  void deliver(const Order& order) {
    sell(order.product);
    stocks_[order.product].deficit -= order.size;
    double* row = row_of(order.product);
    const double lead = now_ - order.released;
    row[Column::kOrders] += 1;
    row[Column::kLead] += lead;
    row[Column::kLeadSquared] += lead * lead;
  }

  std::shared_ptr<const ShopSpec> shop_;
  std::vector<double> free_at_;
  std::vector<Stock> stocks_;
  std::priority_queue<Order> orders_;
  double now_ = 0;
  double *products_ = nullptr, *stations_ = nullptr, *traces_ = nullptr;
};

}  // namespace

Replications simulate_job_shop(const ShopSpec& shop, const Seeding& seeding, Interrupt& interrupt) {
  const auto shared = std::make_shared<const ShopSpec>(shop);
  const std::size_t each = Column::kProductCount + 2 * shop.trace;
  const std::size_t columns =
      1 + each * shop.products.size() + Column::kStationCount * shop.stations;
  return {seeding, columns, interrupt,
          [&](const Source& source) { return std::make_unique<ShopEngine>(shared, source); }};
}

}  // namespace taktline
