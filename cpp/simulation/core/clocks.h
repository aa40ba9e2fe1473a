#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

namespace taktline {

// A fixed set of clocks in a tournament tree, which tells the one that rings first.
//
// A node holds the bits of a time with the clock's number in the lowest few, so that a match is one
// integer comparison and needs no branch. Times that differ only in those bits count as a tie, and
// the lower number wins it.
class Clocks {
 public:
  static constexpr double kNever = std::numeric_limits<double>::infinity();

  explicit Clocks(std::size_t count)
      : leaves_(std::bit_ceil(std::max(2u, static_cast<std::uint32_t>(count)))),
        time_(leaves_, kNever),
        tree_(2 * leaves_),
        causes_(leaves_) {
    shift(0);
  }

  std::size_t first() const { return first_; }
  double time(std::size_t clock) const { return time_[clock]; }

  // A clock remembers the `event` in whose course it was set, for those who follow the causes.
  std::uint32_t& cause(std::size_t clock) { return causes_[clock]; }
  std::uint32_t event = 0;

  // The one that rings after the first, if nothing changes.
  [[gnu::always_inline]] std::size_t second() const {
    std::uint64_t winner = ~std::uint64_t{0};
    for (std::size_t node = leaves_ + first_; node > 1; node /= 2) {
      winner = std::min(winner, tree_[node ^ 1]);
    }
    return winner & (leaves_ - 1);
  }

  // Times must not be negative.
  [[gnu::always_inline]] void set(std::size_t clock, double time) {
    causes_[clock] = event;
    time_[clock] = time;
    std::uint64_t* tree = tree_.data();
    std::uint64_t winner = key(clock, time);
    std::size_t node = leaves_ + clock;
    do {
      tree[node] = winner;
      winner = std::min(winner, tree[node ^ 1]);
    } while ((node /= 2) > 1);
    first_ = winner & (leaves_ - 1);
  }

  // Moves the origin of time forward to `origin`.
  void shift(double origin) {
    for (std::size_t clock = 0; clock < leaves_; ++clock) {
      time_[clock] = std::max(0.0, time_[clock] - origin);
      tree_[leaves_ + clock] = key(clock, time_[clock]);
    }
    for (std::size_t node = leaves_ - 1; node > 0; --node) {
      tree_[node] = std::min(tree_[2 * node], tree_[2 * node + 1]);
    }
    first_ = tree_[1] & (leaves_ - 1);
  }

 private:
  std::uint64_t key(std::size_t clock, double time) const {
    return (std::bit_cast<std::uint64_t>(time) & -std::uint64_t{leaves_}) | clock;
  }

  std::uint32_t leaves_, first_ = 0;
  std::vector<double> time_;
  std::vector<std::uint64_t> tree_;
  std::vector<std::uint32_t> causes_;
};

}  // namespace taktline
