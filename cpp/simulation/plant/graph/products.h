#pragma once

#include <array>
#include <vector>

#include "simulation/plant/count.h"
#include "simulation/plant/tasks/task_draws.h"

namespace taktline::graph {

// The products of one replication: which one starts next, and the totals of each.
class Products {
 public:
  Products(const PlantSpec& plant, const Source& source) : plant_(plant) {
    if (!plant.products) return;
    totals_.resize(plant.products->count);
    order_of_.resize(plant.buffers.size());
    for (const taktline::Link& link : plant.links.all()) {
      const int buffer = link.from - static_cast<int>(plant.stations.size());
      if (buffer < 0 || !plant.buffers[buffer].entry) continue;
      if (plant.buffers[buffer].job != PlantSpec::kNone) continue;
      order_of_[buffer] = orders_.size();
      orders_.emplace_back(*plant.products, plant.stations[link.to].stream, source);
    }
  }

  bool exist() const { return !totals_.empty(); }

  // The job of the part that now comes from the entry with this number among the places.
  std::uint32_t start(int entry, double now) {
    const std::size_t buffer = entry - plant_.stations.size();
    const int own = plant_.buffers[buffer].job;
    const std::uint32_t job = own == PlantSpec::kNone ? orders_[order_of_[buffer]].next() : own;
    add_pieces(job, 1, now);
    return job;
  }

  void add_pieces(std::uint32_t job, int pieces, double now) { of(job).wip.add(pieces, now); }

  void count_departure(std::uint32_t job, PlantColumn fate, double lead_time) {
    ++of(job).columns[fate == kGood ? kProductGood : kProductScrapped];
    of(job).columns[kProductLeadTime] += plant_.tick * lead_time;
  }

  void collect(double* totals, const TotalsLayout& layout, double now) {
    for (std::size_t product = 0; product < totals_.size(); ++product) {
      auto& [wip, columns] = totals_[product];
      columns[kProductTime] = plant_.tick * wip.collect(now);
      for (int column = 0; column < kProductColumns; ++column) {
        layout.of_product(totals, product)[column] += std::exchange(columns[column], 0);
      }
    }
  }

 private:
  struct Totals {
    Count wip;
    std::array<double, kProductColumns> columns{};
  };

  Totals& of(std::uint32_t job) { return totals_[plant_.products->jobs[job].product]; }

  const PlantSpec& plant_;
  std::vector<Totals> totals_;
  std::vector<JobOrder> orders_;
  std::vector<std::size_t> order_of_;  // each entry buffer
};

}  // namespace taktline::graph
