#pragma once

#include <cstdint>

#include "random/stream.h"

namespace taktline {

constexpr int kSlotLanes = 2 * kLanes;
constexpr int kMostProducts = 100;

// A number in each of sixteen replications. Sums wrap around.
struct alignas(64) Tally {
  std::uint32_t lane[kSlotLanes];
};

// Probabilities are counted in the 2^32 outcomes of a draw, and the low ones put a machine down.
struct SlotMode {
  std::uint32_t from;     // the lowest draw with which a machine fails in this mode
  std::uint32_t lasting;  // the chance that it then stays down in a slot
};

struct SlotMachine {
  Tally risk;           // the chance of being down in the next slot in which it could work
  Tally was_down{};     // 0 or 1; kept only if there are several modes
  Tally down{}, fed{};  // slots; it is fed if a part of any product waits for it
  std::uint32_t failure;
  std::uint32_t second_share;  // of two products
  const SlotMode* modes;       // at least one
  int mode_count;
};

// The buffer of one product after one machine. That of the last machine collects the output.
struct SlotBuffer {
  Tally level{}, level_sum{};
  std::uint32_t places;
  float share;  // of this product at the machine
};

struct SlotLanes {
  Stream stream;
  SlotMachine* machines;
  SlotBuffer* buffers;  // by machine and product
  int machine_count, products;
};

TAKTLINE_KERNEL(void run_slots(SlotLanes& line, int slots))

}  // namespace taktline
