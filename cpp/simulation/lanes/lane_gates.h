#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "simulation/lanes/lane_kernel.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// Owns the memory that the lane kernel needs for a controlled line, and turns its sums into totals.
class LaneGates {
 public:
  // `row` has the plant's stations from the first to the last, and must outlive the object.
  LaneGates(const PlantSpec& plant, const std::vector<int>& row, const Source& source);
  LaneGates(const LaneGates&) = delete;

  LaneControl* control() { return &control_; }
  std::size_t rows() const;  // of all its rings

  // To be called before the stations' own sums are taken, which it completes.
  void collect(int lane, double parts, LaneStation* stations, double* totals);
  void rebase(const LaneOrigin& origin);

 private:
  void reach(LaneRing& ring, std::uint64_t lag);

  const std::vector<int>& row_;
  TotalsLayout layout_;
  std::optional<Draws> demand_;
  std::vector<LaneGate> gates_;
  std::vector<std::vector<LaneBound>> bounds_;  // of each gate
  std::vector<LaneRing*> rings_;
  std::deque<std::vector<Row>> rows_;
  LaneControl control_{};
};

}  // namespace taktline
