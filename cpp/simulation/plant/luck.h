#pragma once

#include <algorithm>
#include <array>

#include "simulation/plant/plant_spec.h"

namespace taktline {

// How much worse than on average the draws at one station have turned out. Each sum has the
// expectation zero, so Python can take out of the totals whatever these sums explain.
class Luck {
 public:
  explicit Luck(const PlantSpec::Station& spec) : spec_(&spec) {}

  void add(LuckColumn column, double excess) { sums_[column] += excess; }

  void add_repair(double time) {
    for (int k = 0; k < kStopLengths; ++k) sums_[kStopLuck + k] += capped(time, k);
    for (int side = 0; side < kSides; ++side) {
      sums_[kLevelStopLuck + 2 * side] += fullness_[side] * time;
      sums_[kLevelStopLuck + 2 * side + 1] += fullness_[side] * capped(time, 1);
    }
  }

  // So much uptime has been used up towards the failures of one mode.
  void add_uptime(std::size_t mode, double time) {
    for (int k = 0; k < kStopLengths; ++k) {
      sums_[kStopLuck + k] -= time * spec_->failures[mode].downtime_rates[k];
    }
  }

  // An operation starts, with the buffers before and after it so much fuller than half. Its
  // failures count by those shares too, which takes one server whose uptimes have no memory.
  TAKTLINE_INLINE void start_work(double work, double before, double after) {
    fullness_ = {before, after};
    for (int side = 0; side < kSides; ++side) {
      level_work_[side] += fullness_[side] * work;
      level_starts_[side] += fullness_[side];
    }
  }
  void forget_levels() { fullness_ = {}; }

  // Moves the sums into the station's place in a row of totals, as time lost for each server.
  void collect(double* row) {
    for (int side = 0; side < kSides; ++side) {
      const double work = std::exchange(level_work_[side], 0.0);
      sums_[kLevelWorkLuck + side] = work - spec_->time.mean * level_starts_[side];
      level_starts_[side] = 0;
      for (const PlantSpec::Failure& failure : spec_->failures) {
        sums_[kLevelStopLuck + 2 * side] -= work * failure.downtime_rates[0];
        sums_[kLevelStopLuck + 2 * side + 1] -= work * failure.downtime_rates[1];
      }
    }
    sums_[kScrapLuck] *= spec_->time.mean;
    for (int column = 0; column < kLuckColumns; ++column) {
      row[column] += std::exchange(sums_[column], 0.0) / spec_->servers;
    }
  }

 private:
  static constexpr int kSides = 2;

  double capped(double time, int k) const { return std::min(time, spec_->stop_caps[k]); }

  std::array<double, kSides> fullness_{}, level_work_{}, level_starts_{};
  std::array<double, kLuckColumns> sums_{};
  const PlantSpec::Station* spec_;
};

}  // namespace taktline
