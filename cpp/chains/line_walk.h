#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "chains/line_rules.h"

namespace taktline {

// The rules of a whole line, for `assemble`. It goes from a state to one that mostly differs only
// in the last stations, so the steps that the others make are kept from the state before.
class LineWalk {
 public:
  explicit LineWalk(const LineRules& rules) : rules_(rules), first_step_(rules.stages().size()) {
    for (int j = 1; j < std::ssize(rules.stages()); ++j) {
      const Field& level = rules.stages()[j].level;
      std::fill_n(first_affected_.begin(), std::bit_width(level.mask) + level.shift + 1, j - 1);
    }
  }

  Key initial() const { return rules_.initial(); }

  template <class Emit>
  void transitions(Key key, Emit&& emit) {
    int j = first_affected_[std::bit_width(key ^ std::exchange(last_, key))];
    steps_.resize(first_step_[j]);
    for (; j < std::ssize(first_step_); ++j) {
      first_step_[j] = steps_.size();
      rules_.transitions_at(j, key,
                            [&](Key next, double rate) { steps_.push_back({next - key, rate}); });
    }
    for (const Step& step : steps_) emit(key + step.change, step.rate);
  }

 private:
  struct Step {
    Key change;
    double rate;
  };

  const LineRules& rules_;
  std::array<int, 65> first_affected_{};  // by the width of the bits that differ
  Key last_ = ~Key{0};
  std::vector<Step> steps_;
  std::vector<std::size_t> first_step_;  // of each station
};

}  // namespace taktline
