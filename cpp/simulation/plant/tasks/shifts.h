#pragma once

#include <vector>

#include "simulation/plant/plant_spec.h"

namespace taktline::tasks {

// Where one replication stands in a calendar.
class Shifts {
 public:
  Shifts() = default;  // always on

  explicit Shifts(const PlantSpec::Calendar& spec) : is_on_(spec.spans.front().first == 0) {
    std::vector<double> turns;
    for (const auto& [start, end] : spec.spans) turns.insert(turns.end(), {start, end});
    if (is_on_) turns.erase(turns.begin());
    if (is_on_) turns.back() == spec.period ? turns.pop_back() : turns.push_back(spec.period);
    next_turn_ = turns.front();
    turns.push_back(turns.front() + spec.period);
    for (std::size_t k = 1; k < turns.size(); ++k) lengths_.push_back(turns[k] - turns[k - 1]);
  }

  bool is_on() const { return is_on_; }
  double next_turn() const { return next_turn_; }
  const std::vector<double>& lengths() const { return lengths_; }  // of its spans and pauses

  void turn() {
    time_on_ += is_on_ ? next_turn_ : -next_turn_;
    is_on_ = !is_on_;
    next_turn_ += lengths_[position_];
    if (++position_ == lengths_.size()) position_ = 0;
  }

  // Since the origin of time.
  double time_on(double now) const { return time_on_ + (is_on_ ? now : 0); }

  void restart_time(double now) {
    next_turn_ -= now;
    time_on_ = 0;
  }

 private:
  bool is_on_ = true;
  double next_turn_ = 0;
  double time_on_ = 0;  // the ends of its spans, less their starts
  std::vector<double> lengths_;
  std::size_t position_ = 0;
};

}  // namespace taktline::tasks
