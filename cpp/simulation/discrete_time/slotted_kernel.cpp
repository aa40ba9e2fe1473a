#include "simulation/discrete_time/slotted_kernel.h"

#include "random/xoshiro.h"
#include "simulation/discrete_time/slotted_flags.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// One draw serves a machine for a slot. Its size decides on the failure, and its multiple by
// 2^32 / the golden ratio on the product. The pairs make an even lattice on the square, so the two
// events are independent to within about 1e-8.
constexpr std::uint32_t kGolden = 2654435769;

TAKTLINE_INLINE Words get(const SlottedTally& tally) { return Words::load(tally.lane); }
TAKTLINE_INLINE void put(SlottedTally& tally, const Words& value) { value.store(tally.lane); }

// The lanes in which the machine is down for this slot. One that is down is always `able`, since
// only its own work could have taken its parts or its room away.
template <bool kSeveralModes>
TAKTLINE_INLINE Flags break_down(SlottedMachine& machine, const Flags& able, const Words& draw) {
  const Flags down = below(able, draw, get(machine.risk));
  Words lasting = machine.last.lasting;
  if constexpr (kSeveralModes) {
    for (const SlottedMode* mode = machine.modes_end; mode != machine.modes;) {
      --mode;
      lasting = pick(below(all_lanes(), draw, mode->failure), mode->lasting, lasting);
    }
    lasting = pick(nonzero(get(machine.was_down)), get(machine.risk), lasting);
    put(machine.was_down, pick(down, 1, 0));
  }
  put(machine.risk, pick(down, lasting, machine.last.failure));
  return down;
}

// kProducts is their number, whose flags and levels then stay in registers, or 0 for any number.
template <int kProducts, bool kSeveralModes>
class Pass {
 public:
  TAKTLINE_INLINE explicit Pass(int products) : products_(products) {}

  // A slot of one machine. All decide on the levels at the start of the slot, so those before it
  // have left their output here and not in the buffers.
  template <bool kFirst>
  TAKTLINE_INLINE void step(SlottedMachine& machine, SlottedBuffer* after, const Words& draw) {
    Flags feasible[kRoom], able = {}, fed = {};
    each([&](int k) {
      const Flags waiting = kFirst ? all_lanes() : waiting_[k];
      feasible[k] = below(waiting, get(after[k].level), after[k].places);
      able = k ? either(able, feasible[k]) : feasible[k];
      fed = k ? either(fed, waiting) : waiting;
    });
    const Flags down = break_down<kSeveralModes>(machine, able, draw);
    const Words slots = one_more(down, get(machine.slots));
    put(machine.slots, plus(fed, slots, kFedSlot));

    const auto move = [&](int k, const Flags& made) {
      if constexpr (!kFirst) {
        SlottedBuffer& before = after[k - products()];
        const Words closing = one_less(made, filled_[k]);
        put(before.level, closing);
        put(before.level_sum, get(before.level_sum) + closing);
      }
      const Words opening = get(after[k].level);
      waiting_[k] = nonzero(opening);
      filled_[k] = one_more(made, opening);
    };
    if constexpr (kProducts == 1) {
      move(0, without(able, down));
    } else if constexpr (kProducts == 2) {
      const Flags second = below(feasible[1], draw * kGolden, machine.second_share);
      const Flags first = without(feasible[0], either(down, second));
      move(0, first);
      move(1, without(feasible[1], either(down, first)));
    } else {
      Single offered[kRoom], total = 0;
      each([&](int k) { offered[k] = total = plus(feasible[k], total, after[k].share); });
      const Single mark = (from_one_to_two(draw * kGolden) - 1) * total;
      Flags undecided = without(able, down);
      each([&](int k) {
        const Flags made = below(undecided, mark, offered[k]);
        undecided = without(undecided, made);
        move(k, made);
      });
    }
  }

  TAKTLINE_INLINE void deliver(SlottedBuffer* output) {
    each([&](int k) { put(output[k].level, filled_[k]); });
  }

  TAKTLINE_INLINE int products() const { return kProducts ? kProducts : products_; }

 private:
  static constexpr int kRoom = kProducts ? kProducts : kMostProducts;

  template <class Visit>
  TAKTLINE_INLINE void each(Visit&& visit) const {
    if constexpr (kProducts > 0) {
#pragma GCC unroll 4
      for (int k = 0; k < kProducts; ++k) visit(k);
    } else {
      for (int k = 0; k < products_; ++k) visit(k);
    }
  }

  int products_;
  // Of the buffers before the next machine: whether they held a part at the start of the slot, and
  // their levels with what has just been put in.
  Flags waiting_[kRoom];
  Words filled_[kRoom];
};

template <int kProducts, bool kSeveralModes>
[[gnu::flatten]] void run(SlottedLanes& line, int slots) {
  Xoshiro generator(line.stream);
  Pass<kProducts, kSeveralModes> pass(line.products);
  SlottedMachine *const first = line.machines, *const end = first + line.machine_count;
  for (; slots > 0; --slots) {
    SlottedBuffer* after = line.buffers;
    pass.template step<true>(*first, after, words_of(generator.next()));
#pragma GCC unroll 2
    for (SlottedMachine* machine = first + 1; machine != end; ++machine) {
      after += pass.products();
      pass.template step<false>(*machine, after, words_of(generator.next()));
    }
    pass.deliver(after);
  }
  generator.save(line.stream);
}

constexpr decltype(&run<0, false>) kRun[][2] = {{run<0, false>, run<0, true>},
                                                {run<1, false>, run<1, true>},
                                                {run<2, false>, run<2, true>},
                                                {run<3, false>, run<3, true>},
                                                {run<4, false>, run<4, true>}};

}  // namespace

void run_slotted_line(SlottedLanes& line, int slots) {
  kRun[line.products <= 4 ? line.products : 0][line.several_modes](line, slots);
}

}  // namespace taktline::TAKTLINE_ISA
