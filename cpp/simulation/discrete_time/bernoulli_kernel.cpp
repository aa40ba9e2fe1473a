#include "simulation/discrete_time/bernoulli_kernel.h"

#include "random/xoshiro.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// Each draw gets this many random bits of its own.
constexpr int kOwnDigits = 7;

TAKTLINE_INLINE Bits get(const Plane& plane) { return Bits::load(plane.word); }
TAKTLINE_INLINE void put(Plane& plane, const Bits& bits) { bits.store(plane.word); }
TAKTLINE_INLINE Bits digit_of(std::uint64_t number, int place) { return -(number >> place & 1); }

TAKTLINE_INLINE bool any_set(const Bits& bits) {
  Bits filled;
  TAKTLINE_EACH_REGISTER filled.part[i] = (Bits::Register)(bits.part[i] != 0);
  return any(filled);
}

// Bits that are set with the probability fraction / 2^64. Each tosses a coin until it shows heads,
// which takes k tosses with probability 2^-k, and then copies the fraction's kth binary digit.
TAKTLINE_INLINE Bits toss(Xoshiro& generator, std::uint64_t fraction) {
  Bits open = ~Bits(0), result = 0;
  do {
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k, fraction <<= 1) {
      const Bits heads = open & generator.next();
      result = result | (heads & digit_of(fraction, 63));
      open = open ^ heads;
    }
  } while (fraction != 0 && any_set(open));
  return result;
}

// Marks in `able` the slots in which the machine is up. Few draws are still open after their own
// tosses, so several slots finish theirs from one spare set, until two want the same bit of it.
void draw(SlotStation& station, int slots) {
  Plane* const up = station.able.at;
  const std::uint64_t efficiency = station.efficiency;
  if (efficiency == 0) {
    for (int t = 0; t < slots; ++t) put(up[t], ~Bits(0));
    return;
  }
  Xoshiro generator(station.stream);
  Bits spare = 0, spent = ~Bits(0);
  for (int t = 0; t < slots; ++t) {
    Bits open = ~Bits(0), result = 0;
#pragma GCC unroll 8
    for (int k = 0; k < kOwnDigits; ++k) {
      const Bits heads = generator.next();
      result = result | (open & heads & digit_of(efficiency, 63 - k));
      open = open & ~heads;
    }
    if (any_set(open & spent)) {
      spare = toss(generator, efficiency << kOwnDigits);
      spent = 0;
    }
    spent = spent | open;
    put(up[t], result | (open & spare));
  }
  generator.save(station.stream);
}

// Closes slot t for a buffer that gains a part in the copies `in`, and loses one in `out`.
TAKTLINE_INLINE void move(SlotStation& station, long t, const Bits& in, const Bits& out) {
  Bits carry = in ^ out, holding = 0, full = ~Bits(0);
  std::uint64_t capacity = station.capacity;
  for (Trace *digit = station.level, *end = digit + station.digits; digit != end; ++digit) {
    const Bits old = get(digit->at[t]), now = old ^ carry;
    put(digit->at[t + 1], now);
    carry = carry & (old ^ out);
    holding = holding | now;
    if (capacity & 1) full = full & now;  // no lower level has all the capacity's ones
    capacity >>= 1;
  }
  put(station.holding.at[t + 1], holding);
  if (capacity == 0) put(station.full, full);
}

// The same for the first station, which gains a whole lot and blocks nothing.
TAKTLINE_INLINE void supply(SlotStation& station, long t, std::uint64_t lot, const Bits& in,
                            const Bits& out) {
  Bits borrow = out, carry = 0, holding = 0;
  for (int k = 0; k < station.digits; ++k) {
    const Bits old = get(station.level[k].at[t]), rest = old ^ borrow;
    const Bits added = in & digit_of(lot, k), now = rest ^ added ^ carry;
    put(station.level[k].at[t + 1], now);
    borrow = borrow & ~old;
    carry = (rest & added) | (carry & (rest ^ added));
    holding = holding | now;
  }
  put(station.holding.at[t + 1], holding);
}

// Machines move from the last to the first, so that each sees the room that the next has made.
TAKTLINE_INLINE void run_slot(SlotLanes& line, long t) {
  Bits room = ~Bits(0);
  const auto operate = [&](SlotStation& station) {
    const Bits able = get(station.holding.at[t]) & room, moved = able & get(station.able.at[t]);
    put(station.able.at[t], able);
    room = moved | ~get(station.full);
    return moved;
  };
  SlotStation* const first = line.stations;
  SlotStation* station = first + line.count - 1;
  const Bits output = operate(*station);
  put(line.output.at[t], output);
  Bits taken = output;
  for (; station != first; --station) {
    const Bits passed = operate(station[-1]);
    move(*station, t, passed, taken);
    taken = passed;
  }
  if (line.lot == 0) return put(first->holding.at[t + 1], ~Bits(0));
  supply(*first, t, line.lot, line.closed ? output : get(line.arrivals[t]), taken);
}

// The number of bits that are set in each group.
TAKTLINE_INLINE Bits group_counts(Bits x) {
  x = (x & 0x5555555555555555) + (x >> 1 & 0x5555555555555555);
  x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
  x = (x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f;
  return (x + (x >> 8)) & 0x00ff00ff00ff00ff;
}

// Adds 2^kDigits planes to a number of that many digits by a tree of full adders. Gives the carry.
template <int kDigits>
TAKTLINE_INLINE Bits add_planes(Plane* number, const Plane* planes) {
  if constexpr (kDigits == 0) {
    return get(*planes);
  } else {
    const Bits a = add_planes<kDigits - 1>(number, planes);
    const Bits b = add_planes<kDigits - 1>(number, planes + (1 << (kDigits - 1)));
    const Bits c = get(number[kDigits - 1]);
    put(number[kDigits - 1], a ^ b ^ c);
    return (a & b) | (c & (a | b));
  }
}

// Counts the block's slots, and lets its end open the next.
void close(Trace& trace, int slots) {
  const Bits closing = get(trace.at[slots]);
  for (int t = slots; t < kSlotBlock; ++t) put(trace.at[t], 0);
  const Bits carry = add_planes<kSlotBlockDigits>(trace.low, trace.at);
  put(trace.high, get(trace.high) + group_counts(carry));
  put(trace.at[0], closing);
}

}  // namespace

void run_slots(SlotLanes& line, int slots) {
  for (int j = 0; j < line.count; ++j) draw(line.stations[j], slots);
  for (long t = 0; t < slots; ++t) run_slot(line, t);
  close(line.output, slots);
  for (int j = 0; j < line.count; ++j) {
    SlotStation& station = line.stations[j];
    close(station.holding, slots);
    close(station.able, slots);
    for (int k = 0; k < station.digits; ++k) close(station.level[k], slots);
  }
}

void collect_trace(Trace& trace, double weight, double* sums, long stride) {
  Bits counts = 0;
  for (int k = 0; k < kSlotBlockDigits; ++k) {
    counts = counts + (group_counts(get(trace.low[k])) << k);
    put(trace.low[k], 0);
  }
  Plane low;
  put(low, counts);
  for (int group = 0; group < kGroups; ++group) {
    const auto field = [group](const Plane& plane) {
      return static_cast<int>(plane.word[group / 4] >> group % 4 * kCopiesInGroup & 0xffff);
    };
    sums[group * stride] += weight * (kSlotBlock * field(trace.high) + field(low));
  }
  put(trace.high, 0);
}

}  // namespace taktline::TAKTLINE_ISA
