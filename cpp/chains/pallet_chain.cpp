#include "chains/pallet_chain.h"

#include <functional>

namespace taktline {
namespace {

class PalletRules {
 public:
  using Emit = std::function<void(Key, double)>;

  PalletRules(const LineRules& line, const PalletLayout& layout)
      : line_(line), layout_(layout), count_(static_cast<int>(line.stages().size())) {}

  // The pallets lie wherever they fit, and none is blocked.
  Key initial() const {
    Key key = line_.initial(), left = layout_.pallets;
    for (int j = 0; j < count_; ++j) {
      for (; left > 0 && line_.state_of(j, key).starved > 0; --left) {
        key = stage(j).state.with(key, stage(j).states.starts(stage(j).state.get(key))[0].to);
      }
      for (; left > 0 && has_room(j, key); --left) key += stage(j).level.one();
    }
    return key;
  }

  void transitions(Key key, const Emit& emit) const {
    for (int j = 0; j < count_; ++j) {
      for (const auto& move : stage(j).states.moves(stage(j).state.get(key))) {
        Key next = stage(j).state.with(key, move.to);
        const int after = (j + 1) % count_;
        if (move.finishes && line_.state_of(after, next).starved > 0) {
          start(after, released(j, next), move.weight, j, emit);
          continue;
        }
        if (move.finishes && has_room(after, next))
          next = released(j, next) + stage(after).level.one();
        refill(j, next, move.weight, emit);
      }
    }
  }

 private:
  const LineRules::Stage& stage(int j) const { return line_.stages()[j]; }
  int before(int j) const { return (j + count_ - 1) % count_; }
  bool holds(int j, Key key) const { return line_.state_of(before(j), key).finished > 0; }
  Key released(int j, Key key) const {
    return stage(j).state.with(key, line_.state_of(j, key).released);
  }

  bool has_room(int j, Key key) const {
    const Key level = stage(j).level.get(key);
    if (level < layout_.dedicated[j]) return true;
    Key shared = 0;
    for (int i = 0; i < count_; ++i) {
      shared += std::max(stage(i).level.get(key), layout_.dedicated[i]) - layout_.dedicated[i];
    }
    return level < stage(j).places && shared < layout_.shared;
  }

  // A starved server of station j takes a pallet, and then station `next` looks for one.
  void start(int j, Key key, double rate, int next, const Emit& emit) const {
    for (const auto& way : stage(j).states.starts(stage(j).state.get(key))) {
      const Key started = stage(j).state.with(key, way.to);
      next < 0 ? emit(started, rate * way.weight) : refill(next, started, rate * way.weight, emit);
    }
  }

  void refill(int j, Key key, double rate, const Emit& emit) const {
    const Key level = stage(j).level.get(key);
    if (line_.state_of(j, key).starved == 0 || (level == 0 && !holds(j, key))) {
      return emit(key, rate);
    }
    if (holds(j, key)) return start(j, released(before(j), key), rate, before(j), emit);
    key -= stage(j).level.one();
    for (int step = 1; step < count_ && level > layout_.dedicated[j]; ++step) {
      const int other = (j + step) % count_;
      if (!holds(other, key) || !has_room(other, key)) continue;
      key = released(before(other), key) + stage(other).level.one();
      return start(j, key, rate, before(other), emit);
    }
    start(j, key, rate, -1, emit);
  }

  const LineRules& line_;
  const PalletLayout& layout_;
  int count_;
};

}  // namespace

PalletChain::PalletChain(const std::vector<PhaseStation>& stations, const PalletLayout& layout,
                         Interrupt& interrupt)
    : LineChain(LineRules(stations, {true, true}, interrupt)) {
  chain_ = assemble(PalletRules(rules_, layout), interrupt);
}

}  // namespace taktline
