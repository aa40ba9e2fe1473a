#include "simulation/discrete_time/slotted_engine.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "runtime/interrupt.h"
#include "runtime/isa.h"
#include "simulation/discrete_time/slotted_kernel.h"

namespace taktline {
namespace {

constexpr std::uint32_t kLargest = std::numeric_limits<std::uint32_t>::max();
// A level moves by at most one in a slot, so over such a batch its changes sum to less than 2^31.
constexpr std::uint64_t kMostBatchSlots = 1 << 15;
static_assert(kMostBatchSlots < kFedSlot);
constexpr std::uint64_t kBatchWork = 1 << 22;  // buffers times slots, between two interrupts

std::uint32_t in_draws(double probability) {
  return static_cast<std::uint32_t>(std::min<double>(std::round(probability * 0x1p32), kLargest));
}

// Owns the memory that the kernel works on, and turns its 32-bit counts into totals.
class SlottedEngine final : public Engine {
 public:
  SlottedEngine(const SlottedSpec& spec, const Source& source)
      : Engine(source, kSlottedLanes),
        spec_(spec),
        stream_({source.seed, source.replication, 0, 0}) {
    for (const SlottedMachineSpec& machine : spec.machines) add(machine);
  }

  void advance(std::uint64_t slots, double* totals) override {
    const auto run = TAKTLINE_DISPATCH(source_.isa, run_slotted_line);
    SlottedLanes line{stream_,
                      machines_.data(),
                      buffers_.data(),
                      static_cast<int>(machines_.size()),
                      static_cast<int>(spec_.products()),
                      several_modes_};
    while (slots > 0) {
      source_.interrupt->check();
      const auto batch = static_cast<std::uint32_t>(
          std::min({slots, kMostBatchSlots, kBatchWork / buffers_.size() + 1}));
      opening_ = buffers_;
      run(line, batch);
      for (int lane = 0; lane < kSlottedLanes; ++lane) {
        collect(lane, batch, totals + lane * spec_.columns());
      }
      slots -= batch;
    }
    stream_ = line.stream;
  }

 private:
  void add(const SlottedMachineSpec& machine) {
    std::vector<SlottedMode>& modes = modes_.emplace_back();
    double failure = 0;
    for (std::size_t j = 0; j < machine.failure.size(); ++j) {
      failure += machine.failure[j];
      modes.push_back({in_draws(failure), in_draws(1 - machine.repair[j])});
    }
    if (modes.empty()) modes.push_back({0, 0});
    machines_.push_back({.risk = {},
                         .last = modes.back(),
                         .modes = modes.data(),
                         .modes_end = &modes.back(),
                         .second_share = in_draws(machine.mix.back())});
    several_modes_ |= modes.size() > 1;
    std::ranges::fill(machines_.back().risk.lane, in_draws(failure));
    for (std::size_t k = 0; k < machine.mix.size(); ++k) {
      buffers_.push_back({.places = machine.places.empty() ? kLargest : machine.places[k],
                          .share = static_cast<float>(machine.mix[k])});
    }
  }

  void collect(int lane, std::uint32_t slots, double* row) {
    const auto take = [lane](SlottedTally& count) { return std::exchange(count.lane[lane], 0); };
    const std::size_t products = spec_.products();
    row[0] += slots;
    double working = 0;  // a machine has made what all the buffers after it have gained
    for (std::size_t i = machines_.size(); i-- > 0;) {
      for (std::size_t k = 0; k < products; ++k) {
        SlottedBuffer& buffer = buffers_[i * products + k];
        const std::uint32_t opening = opening_[i * products + k].level.lane[lane];
        working += static_cast<double>(buffer.level.lane[lane]) - opening;
        if (i == spec_.last()) {
          row[spec_.output_column(k)] += take(buffer.level);
        } else {
          const auto changes = static_cast<std::int32_t>(take(buffer.level_sum) - slots * opening);
          row[spec_.level_column(i, k)] += static_cast<double>(slots) * opening + changes;
        }
      }
      const std::uint32_t counts = take(machines_[i].slots);
      const double down = counts % kFedSlot, fed = counts / kFedSlot;
      row[spec_.state_column(i, SlottedSpec::kWorking)] += working;
      row[spec_.state_column(i, SlottedSpec::kBlocked)] += fed - working - down;
      row[spec_.state_column(i, SlottedSpec::kStarved)] += slots - fed;
      row[spec_.state_column(i, SlottedSpec::kDown)] += down;
    }
  }

  SlottedSpec spec_;
  Stream stream_;
  bool several_modes_ = false;
  std::vector<std::vector<SlottedMode>> modes_;
  std::vector<SlottedMachine> machines_;
  std::vector<SlottedBuffer> buffers_, opening_;  // now, and before the batch
};

}  // namespace

Replications simulate_slotted_line(const SlottedSpec& line, const Seeding& seeding,
                                   Interrupt& interrupt) {
  if (line.products() > kMostProducts) throw std::invalid_argument("too many products");
  const std::size_t columns = line.columns();
  return {seeding, columns, interrupt,
          [&](const Source& source) { return std::make_unique<SlottedEngine>(line, source); }};
}

}  // namespace taktline
