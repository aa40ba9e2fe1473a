#pragma once

// A Bernoulli line in 512 copies, one in each bit of a register. A buffer's level is a binary
// number with a register for each digit, so a slot of all copies takes a few logical operations.

#include <cstdint>

#include "random/stream.h"

namespace taktline {

// Each group of sixteen adjacent copies is pooled into one replication.
constexpr int kCopiesInGroup = 16, kGroups = 64 * kLanes / kCopiesInGroup;
constexpr int kSlotBlockDigits = 4, kSlotBlock = 1 << kSlotBlockDigits;
// Before the counts of a Trace could overflow.
constexpr int kMostSlotBlocks = 0xffff / kCopiesInGroup;

// One bit of every copy.
struct alignas(64) Plane {
  std::uint64_t word[kLanes];
};

// A bit over one block of slots, and the number of all slots in which it was set.
struct Trace {
  Plane at[kSlotBlock + 1];     // as each slot opens
  Plane low[kSlotBlockDigits];  // the low digits of that number, for each copy
  Plane high;                   // the rest of it, summed in sixteen bits for each group
};

// A machine and the parts before it, its own among them.
struct SlotStation {
  Stream stream;
  std::uint64_t efficiency;  // in units of 2^-64; 0 stands for a machine that is always up
  std::uint64_t capacity;
  Trace* level = nullptr;  // its digits, the lowest first
  int digits = 0;
  Plane full{};
  Trace holding{};  // it has a part
  Trace able{};     // and room to pass it on
};

struct SlotLanes {
  SlotStation* stations;
  int count;
  // The parts that reach the first station together, or 0 if it is never starved. In a closed line
  // they come when one leaves, and otherwise in the copies that `arrivals` marks.
  std::uint64_t lot;
  bool closed;
  Plane arrivals[kSlotBlock]{};
  Trace output{};
};

// Runs up to kSlotBlock slots. The caller sees to it that the levels have digits enough.
TAKTLINE_KERNEL(void run_slots(SlotLanes& line, int slots))

// Adds `weight` times the count of group g to sums[g * stride], and restarts the count.
TAKTLINE_KERNEL(void collect_trace(Trace& trace, double weight, double* sums, long stride))

}  // namespace taktline
