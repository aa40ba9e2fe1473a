#pragma once

#include <cstdint>

#include "random/stream.h"

namespace taktline {

constexpr int kSlottedLanes = 2 * kLanes;
constexpr int kMostProducts = 100;
constexpr std::uint32_t kFedSlot = 1 << 16;

// A number in each of sixteen replications. Sums wrap around.
struct alignas(64) SlottedTally {
  std::uint32_t lane[kSlottedLanes];
};

// Probabilities are counted in the 2^32 outcomes of a draw, and the low ones put a machine down.
struct SlottedMode {
  std::uint32_t failure;  // in this mode or an earlier one
  std::uint32_t lasting;  // the chance that a machine which failed in it stays down in a slot
};

struct SlottedMachine {
  SlottedTally risk;        // the chance of being down in the next slot in which it could work
  SlottedTally was_down{};  // 0 or 1; kept only if a machine has several modes
  // 1 for each slot in which it is down, and kFedSlot for each in which any part waits for it.
  SlottedTally slots{};
  SlottedMode last;
  const SlottedMode *modes, *modes_end;  // the others
  std::uint32_t second_share;            // of two products
};

// The buffer of one product after one machine. That of the last machine collects the output.
struct SlottedBuffer {
  SlottedTally level{}, level_sum{};
  std::uint32_t places;
  float share;  // of this product at the machine
};

struct SlottedLanes {
  Stream stream;
  SlottedMachine* machines;
  SlottedBuffer* buffers;  // by machine and product
  int machine_count, products;
  bool several_modes;
};

TAKTLINE_KERNEL(void run_slotted_line(SlottedLanes& line, int slots))

}  // namespace taktline
