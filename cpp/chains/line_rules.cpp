#include "chains/line_rules.h"

#include <algorithm>

namespace taktline {
namespace {

double longest_stay(const Phases& phases) {
  double longest = 0;
  for (int phase = 0; phase < phases.size(); ++phase) {
    longest = std::max(longest, phases.stay(phase));
  }
  return longest;
}

// An exponential uptime is not remembered, however long it is.
double memory_of(const PhaseStation& station) {
  double memory = longest_stay(station.time);
  for (const auto& failure : station.failures) {
    memory = std::max(memory, longest_stay(failure.repair));
    if (failure.uptime.size() > 1) memory = std::max(memory, longest_stay(failure.uptime));
  }
  return memory;
}

}  // namespace

LineRules::LineRules(const std::vector<PhaseStation>& stations, OpenEnds open,
                     Interrupt& interrupt) {
  std::vector<Key> largest;
  for (std::size_t j = 0; j < stations.size(); ++j) {
    const PhaseStation& station = stations[j];
    const bool blocks = (j + 1 < stations.size() || open.downstream) && !station.loses;
    const Key places = j > 0 || open.upstream ? station.places : 0;
    stages_.push_back({StationStates(station, j > 0 || open.upstream, blocks, interrupt),
                       {},
                       {},
                       places,
                       station.servers,
                       station.loses});
    largest.insert(largest.end(), {places, stages_[j].states.size() - Key{1}});
    memory_ = std::max(memory_, memory_of(station));
  }
  const std::vector<Field> fields = pack_fields(largest);
  for (std::size_t j = 0; j < stages_.size(); ++j) {
    stages_[j].level = fields[2 * j];
    stages_[j].state = fields[2 * j + 1];
  }
}

Key LineRules::initial() const {
  Key key = 0;
  for (const Stage& stage : stages_) key = stage.state.with(key, stage.states.initial());
  return key;
}

Turns LineRules::turns(const std::vector<Key>& states) const {
  const auto parts = [](const StationStates::State& s) { return s.in_process + s.finished; };
  for (const Stage& stage : stages_) {
    if (stage.loses) return {};
    for (StationStates::Id id = 0; id < stage.states.size(); ++id) {
      for (const auto& move : stage.states.moves(id)) {
        const bool goes_on =
            move.to <= id && parts(stage.states[move.to]) == parts(stage.states[id]);
        if (!move.finishes && !goes_on) return {};
      }
    }
  }
  // The operations that are still to be done on the parts in the line, counted round.
  const auto count = static_cast<std::uint32_t>(stages_.size());
  const auto left_in = [&](std::uint32_t first, std::uint32_t end, Key key) {
    Key left = 0;
    for (std::uint32_t j = first; j < end; ++j) {
      const auto& state = state_of(j, key);
      left += (count - j) * (stages_[j].level.get(key) + parts(state)) - state.finished;
    }
    return static_cast<std::uint32_t>(left);
  };
  // Most states differ from the one before only in the last two stations.
  const std::uint32_t front = std::max(count, 3u) - 2;
  const int shift = stages_[front - 1].state.shift;
  Turns turns(states.size());
  std::uint32_t in_front = 0;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (i == 0 || (states[i] ^ states[i - 1]) >> shift) in_front = left_in(0, front, states[i]);
    turns[i] = static_cast<std::uint8_t>((in_front + left_in(front, count, states[i])) % count);
  }
  return turns;
}

// An axis counts the parts between the end of one operation and the end of the next.
Geometry LineRules::geometry(const std::vector<Key>& states) const {
  Geometry geometry;
  geometry.memory = memory_;
  for (std::size_t j = 1; j < stages_.size(); ++j) {
    geometry.extents.push_back(stages_[j - 1].servers + stages_[j].places + stages_[j].servers);
  }
  std::vector<Key> largest = geometry.extents;
  for (const Stage& stage : stages_) largest.push_back(stage.states.modes() - 1);
  const std::vector<Field> fields = pack_fields(largest);
  const std::size_t axes = geometry.extents.size();
  geometry.axes.assign(fields.begin(), fields.begin() + axes);

  geometry.positions = [this, &states, fields, axes] {
    std::vector<Key> positions;
    positions.reserve(states.size());
    for (Key key : states) {
      Key position = 0, held_upstream = 0;
      for (std::size_t j = 0; j <= axes; ++j) {
        const auto& state = state_of(static_cast<int>(j), key);
        if (j > 0) {
          const Key parts = stages_[j].level.get(key) + state.in_process + state.finished;
          position |= (held_upstream + parts) << fields[j - 1].shift;
        }
        position |= Key{state.mode} << fields[axes + j].shift;
        held_upstream = state.finished;
      }
      positions.push_back(position);
    }
    return positions;
  };
  return geometry;
}

}  // namespace taktline
