#include "simulation/discrete_time/bernoulli_engine.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "runtime/interrupt.h"
#include "runtime/isa.h"
#include "simulation/discrete_time/bernoulli_kernel.h"

namespace taktline {
namespace {

enum SlotColumn { kSlots, kOutput, kSlotColumns };
enum MachineColumn { kHolding, kAble, kLevel, kMachineColumns };

constexpr std::uint64_t kCopies = kGroups * kCopiesInGroup;

int digits_of(std::uint64_t number) { return static_cast<int>(std::bit_width(number)); }
void fill(Plane& plane) { std::ranges::fill(plane.word, ~std::uint64_t{0}); }
long columns_of(std::size_t stations) { return kSlotColumns + kMachineColumns * stations; }

// Owns the memory that the kernel works on, and gives a level another digit before it needs one.
class BernoulliEngine final : public Engine {
 public:
  BernoulliEngine(const BernoulliSpec& spec, const Source& source)
      : Engine(source, kGroups), interval_(spec.interval), levels_(spec.efficiencies.size()) {
    const std::uint64_t raw = spec.batch ? ~std::uint64_t{0} >> 1 : spec.cards;
    for (std::size_t j = 0; j < levels_.size(); ++j) {
      const double p = spec.efficiencies[j];
      stations_.push_back({.stream = Stream({source.seed, source.replication, j, 0}),
                           .efficiency = p < 1 ? static_cast<std::uint64_t>(std::ldexp(p, 64)) : 0,
                           .capacity = j > 0 ? spec.capacities[j - 1] : raw});
      // While its top digit is clear, a level has room for all that one block can add.
      const std::uint64_t gain = kSlotBlock + (j == 0 ? spec.batch + spec.cards : 0);
      widen(j, digits_of(gain - 1) + 1);
    }
    line_ = {.stations = stations_.data(),
             .count = static_cast<int>(stations_.size()),
             .lot = spec.cards ? 1 : spec.batch,
             .closed = spec.cards > 0};
    if (!spec.batch) fill(stations_[0].holding.at[0]);
    for (int k = 0; k < digits_of(spec.cards); ++k) {
      if (spec.cards >> k & 1) fill(levels_[0][k].at[0]);
    }
    if (spec.batch) stagger();
  }

  void advance(std::uint64_t slots, double* totals) override {
    const auto run = TAKTLINE_DISPATCH(source_.isa, run_slots);
    for (std::uint64_t left = (slots + kCopiesInGroup - 1) / kCopiesInGroup; left > 0;) {
      const std::uint64_t before = left;
      for (int block = 0; block < kMostSlotBlocks && left > 0; ++block) {
        if (block * stations_.size() % 1024 < stations_.size()) source_.interrupt->check();
        const int length = static_cast<int>(std::min<std::uint64_t>(left, kSlotBlock));
        make_room();
        if (interval_) schedule(length);
        run(line_, length);
        left -= length;
      }
      collect(before - left, totals);
    }
  }

 private:
  struct Release {
    std::uint64_t phase;
    Plane copies;
  };

  void widen(std::size_t j, int digits) {
    SlotStation& station = stations_[j];
    station.digits = std::min(digits, digits_of(station.capacity));
    levels_[j].resize(station.digits);
    station.level = levels_[j].data();
  }

  void make_room() {
    for (std::size_t j = 0; j < stations_.size(); ++j) {
      const int digits = stations_[j].digits;
      if (stations_[j].capacity >> digits == 0) continue;
      std::uint64_t top = 0;
      for (const std::uint64_t word : levels_[j].back().at[0].word) top |= word;
      if (top) widen(j, digits + 1);
    }
  }

  // Spreads the copies' releases over the interval, so that a run may end at any point of it.
  void stagger() {
    for (std::uint64_t rank = 0; rank < kCopies; ++rank) {
      const std::uint64_t phase = rank * interval_ / kCopies;
      if (releases_.empty() || releases_.back().phase != phase) releases_.push_back({phase, {}});
      const std::uint64_t copy = rank % kGroups * kCopiesInGroup + rank / kGroups;
      releases_.back().copies.word[copy / 64] |= std::uint64_t{1} << copy % 64;
    }
  }

  void schedule(int slots) {
    for (int t = 0; t < slots; ++t) {
      const bool due = releases_[next_].phase == phase_;
      line_.arrivals[t] = due ? releases_[next_].copies : Plane{};
      if (due && ++next_ == releases_.size()) next_ = 0;
      if (++phase_ == interval_) phase_ = 0;
    }
  }

  void collect(std::uint64_t slots, double* totals) {
    const auto add = TAKTLINE_DISPATCH(source_.isa, collect_trace);
    const long stride = columns_of(stations_.size());
    for (int group = 0; group < kGroups; ++group) {
      totals[group * stride + kSlots] += slots * kCopiesInGroup;
    }
    add(line_.output, 1, totals + kOutput, stride);
    totals += kSlotColumns;
    for (SlotStation& station : stations_) {
      add(station.holding, 1, totals + kHolding, stride);
      add(station.able, 1, totals + kAble, stride);
      for (int k = 0; k < station.digits; ++k) {
        add(station.level[k], std::ldexp(1, k), totals + kLevel, stride);
      }
      totals += kMachineColumns;
    }
  }

  std::uint64_t interval_, phase_ = 0;
  std::vector<Release> releases_;
  std::size_t next_ = 0;
  std::vector<std::vector<Trace>> levels_;
  std::vector<SlotStation> stations_;
  SlotLanes line_{};
};

}  // namespace

Replications simulate_bernoulli_line(const BernoulliSpec& line, const Seeding& seeding,
                                     Interrupt& interrupt) {
  const std::size_t columns = columns_of(line.efficiencies.size());
  return {seeding, columns, interrupt,
          [&](const Source& source) { return std::make_unique<BernoulliEngine>(line, source); }};
}

}  // namespace taktline
