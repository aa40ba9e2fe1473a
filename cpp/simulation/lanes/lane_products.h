#pragma once

#include <deque>
#include <vector>

#include "simulation/lanes/token_kernel.h"

namespace taktline {

// Owns what the token kernel needs for the products of a plant. None of them has a route, so the
// numbers of its jobs are those of its products.
class LaneProducts {
 public:
  // The spec and the source must outlive the object.
  LaneProducts(const PlantSpec& plant, const Source& source)
      : plant_(plant), source_(source), totals_(plant.products->count * kProductColumns, Row{}) {}

  Row* totals() { return totals_.data(); }

  // `own` draws the station's own time.
  StationProducts* add(const PlantSpec::Station& spec, Draws* own, bool is_source) {
    StationProducts& station = stations_.emplace_back(StationProducts{});
    std::ranges::fill(station.last.lane, -1.0);
    std::vector<Draws*>& times = times_.emplace_back(plant_.products->count, own);
    station.times = times.data();
    if (spec.tasks) {
      TaskDraws& draws = draws_.emplace_back(spec, source_);
      for (const auto& [job, time] : spec.tasks->times) times[job] = draws.time_of(job);
      if (!spec.tasks->setups.empty()) station.changeovers = &draws;
    }
    if (is_source) {
      std::vector<JobOrder>& orders = orders_.emplace_back();
      for (int lane = 0; lane < kLanes; ++lane) {
        orders.emplace_back(*plant_.products, spec.stream, source_, lane);
      }
      station.orders = orders.data();
    }
    return &station;
  }

  // Moves the totals of one lane into its row. Unless the kernel `times_pieces`, a part's lead time
  // is all the time that it adds to the WIP.
  void collect(int lane, const TotalsLayout& layout, double* row, bool times_pieces) {
    for (std::size_t k = 0; k < totals_.size() && !times_pieces; k += kProductColumns) {
      totals_[k + kProductTime].lane[lane] = totals_[k + kProductLeadTime].lane[lane];
    }
    for (std::size_t k = 0; k < totals_.size(); ++k) {
      layout.of_product(row, 0)[k] += std::exchange(totals_[k].lane[lane], 0.0);
    }
  }

 private:
  const PlantSpec& plant_;
  const Source& source_;
  std::vector<Row> totals_;
  std::deque<StationProducts> stations_;
  std::deque<std::vector<Draws*>> times_;
  std::deque<TaskDraws> draws_;
  std::deque<std::vector<JobOrder>> orders_;
};

}  // namespace taktline
