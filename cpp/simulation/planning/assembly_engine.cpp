#include "simulation/planning/assembly_engine.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <memory>
#include <numeric>
#include <utility>

namespace taktline {
namespace {

struct PlannedOrder {
  AssemblyTree tree;
  std::vector<double> fixed;
  std::vector<Law> laws;
  std::vector<double> plan;  // ends with the due time
  double rounding;
};

class AssemblyEngine final : public Engine {
 public:
  AssemblyEngine(std::shared_ptr<const PlannedOrder> order, const Source& source)
      : Engine(source, 1), order_(std::move(order)) {
    for (const Law& law : order_->laws) draws_.emplace_back(law.view(), source_, draws_.size(), 0);
  }

  void advance(std::uint64_t orders, double* totals) override {
    const auto& [tree, fixed, laws, plan, rounding] = *order_;
    const std::size_t count = laws.size();
    std::vector<double> start, finish(count);
    for (; orders > 0; --orders) {
      start = plan;
      for (std::size_t i = 0; i < count; ++i) {
        finish[i] = start[i] + fixed[i] + draws_[i].next();
        start[tree.next[i]] = std::max(start[tree.next[i]], finish[i]);
      }
      const double delay = beyond(start[count], rounding);
      double cost = tree.delay_cost * delay;
      for (std::size_t i = 0; i < count; ++i) {
        const double wait = beyond(start[tree.next[i]] - finish[i], rounding);
        cost += tree.waiting[i] * wait;
        totals[4 + i] += wait;
        totals[4 + count + i] += start[i] > plan[i] + rounding;
      }
      totals[0] += 1;
      totals[1] += cost;
      totals[2] += delay == 0;
      totals[3] += delay;
    }
  }

 private:
  static double beyond(double time, double rounding) { return time * (time > rounding); }

  std::shared_ptr<const PlannedOrder> order_;
  std::deque<Draws> draws_;
};

}  // namespace

Replications simulate_assembly(AssemblyTree tree, std::vector<double> fixed, std::vector<Law> laws,
                               std::vector<double> plan, double rounding, const Seeding& seeding,
                               Interrupt& interrupt) {
  const std::size_t columns = 4 + 2 * laws.size();
  plan.push_back(0);
  const auto order = std::make_shared<const PlannedOrder>(
      PlannedOrder{std::move(tree), std::move(fixed), std::move(laws), std::move(plan), rounding});
  return {seeding, columns, interrupt,
          [&](const Source& source) { return std::make_unique<AssemblyEngine>(order, source); }};
}

void assembly_costs(const AssemblyTree& tree, const double* times, std::size_t orders,
                    const double* plan, double width, double* costs, double* gradient) {
  constexpr std::size_t kBlock = 128;
  using Block = std::array<double, kBlock>;
  const std::size_t count = tree.next.size();

  // The cost is linear in the starts and the times. `price` is that of each start.
  std::vector<double> price(count + 1);
  price[count] = tree.delay_cost;
  for (std::size_t i = 0; i < count; ++i) {
    price[i] -= tree.waiting[i];
    price[tree.next[i]] += tree.waiting[i];
  }

  // `share` is how far an operation's finish decides the maximum that it enters, and `slope` the
  // derivative of the cost in a start.
  std::vector<Block> start(count + 1), share(count), slope(count + 1);
  const double inverse = width > 0 ? 1 / width : 0;
  std::fill_n(gradient, count, 0.0);
  for (std::size_t first = 0; first < orders; first += kBlock) {
    const std::size_t size = std::min(kBlock, orders - first);
    Block cost{};
    for (std::size_t i = 0; i <= count; ++i) start[i].fill(i < count ? plan[i] : 0);
    for (std::size_t i = 0; i < count; ++i) {
      const double* time = times + i * orders + first;
      const double own = price[i], waiting = tree.waiting[i];
      Block& after = start[tree.next[i]];
      for (std::size_t k = 0; k < size; ++k) {
        const double lead = start[i][k] + time[k] - after[k];
        const double gap = width - std::abs(lead);
        const double near = 0.5 * (gap + std::abs(gap));
        cost[k] += own * start[i][k] - waiting * time[k];
        after[k] += 0.5 * (lead + std::abs(lead)) + 0.25 * near * near * inverse;
        share[i][k] = 0.5 + std::copysign(0.5 - 0.5 * near * inverse, lead);
      }
    }
    for (std::size_t k = 0; k < size; ++k) {
      costs[first + k] = cost[k] + price[count] * start[count][k];
    }
    slope[count].fill(price[count]);
    for (std::size_t i = count; i-- > 0;) {
      const double own = price[i];
      Block& after = slope[tree.next[i]];
      for (std::size_t k = 0; k < size; ++k) {
        const double passed = after[k] * share[i][k];
        after[k] -= passed;
        slope[i][k] = own + passed;
      }
    }
    // What no predecessor has taken of a slope belongs to the planned time.
    for (std::size_t i = 0; i < count; ++i) {
      gradient[i] += std::reduce(slope[i].begin(), slope[i].begin() + size);
    }
  }
}

}  // namespace taktline
