#include "chains/cyclic_rules.h"

#include <algorithm>
#include <utility>

namespace taktline {
namespace {

constexpr std::size_t kShortSequence = 16;

}  // namespace

CyclicRules::CyclicRules(PhaseCyclicLine line)
    : line_(std::move(line)), last_(static_cast<int>(line_.times.size()) - 1), stages_(last_ + 1) {
  const Key kept_types = random() ? line_.shares.size() : 1;
  std::vector<Key> largest{random() ? 0 : line_.sequence.size() - 1};
  for (int j = 0; j <= last_; ++j) {
    Key queues = 1, phases = 0;
    for (Key place = 0; kept_types > 1 && place < line_.places[j]; ++place) {
      stages_[j].digit.push_back(std::exchange(queues, queues * kept_types));
    }
    for (const Phases& time : line_.times[j]) {
      phases = std::max<Key>(phases, time.size());
      for (int phase = 0; phase < time.size(); ++phase) {
        memory_ = std::max(memory_, time.stay(phase));
      }
    }
    largest.insert(largest.end(),
                   {line_.places[j], queues - 1, kept_types - 1, kFirstPhase + phases - 1});
  }
  const std::vector<Field> fields = pack_fields(largest);
  auto field = fields.begin();
  position_ = *field++;
  for (Stage& stage : stages_) {
    for (Field* part : {&stage.level, &stage.queue, &stage.type, &stage.status}) *part = *field++;
  }
}

Key CyclicRules::initial() const {
  return stages_[0].status.with(0, kFirstPhase + time_at(0, 0).start[0].to);
}

const Phases& CyclicRules::time_at(int j, Key key) const {
  if (random()) return line_.times[j][stages_[j].type.get(key)];
  Key later_jobs = 0;
  for (int i = 1; i <= j; ++i) {
    later_jobs += stages_[i].level.get(key) + (stages_[i].status.get(key) != kStarved);
  }
  const Key length = line_.sequence.size();
  const Key position = position_.get(key) + length - later_jobs % length;
  return line_.times[j][line_.sequence[position < length ? position : position - length]];
}

void CyclicRules::take(int j, Key type, Change& change) const {
  change.key = stages_[j].status.with(stages_[j].type.with(change.key, type), kFirstPhase);
  change.starting |= std::uint64_t{1} << j;
}

Key CyclicRules::enqueue(int j, Key type, Key key) const {
  const Stage& stage = stages_[j];
  if (type > 0) key += type * stage.digit[stage.level.get(key)] * stage.queue.one();
  return key + stage.level.one();
}

CyclicRules::Change CyclicRules::finish(int j, Key key) const {
  Change change{key, 0};
  if (j < last_) {
    const Key type = stages_[j].type.get(key);
    if (stages_[j + 1].status.get(key) == kStarved) {
      take(j + 1, type, change);
    } else if (stages_[j + 1].level.get(key) < line_.places[j + 1]) {
      change.key = enqueue(j + 1, type, key);
    } else {
      return {stages_[j].status.with(key, kBlocked), 0};
    }
  }

  // Station j is free. Taking its next job frees the station before it, if that one is blocked.
  for (; j > 0; --j) {
    const Stage &stage = stages_[j], &before = stages_[j - 1];
    const bool held = before.status.get(key) == kBlocked;
    if (stage.level.get(key) > 0) {
      const Key queue = stage.queue.get(key), base = random() ? line_.shares.size() : 1;
      change.key = stage.queue.with(change.key, queue / base) - stage.level.one();
      take(j, queue % base, change);
      if (held) change.key = enqueue(j, before.type.get(key), change.key);
    } else if (held) {
      take(j, before.type.get(key), change);
    } else {
      change.key = stage.status.with(stage.type.with(change.key, 0), kStarved);
    }
    if (!held) return change;
  }
  if (!random()) {
    change.key = position_.with(change.key, (position_.get(key) + 1) % line_.sequence.size());
  }
  take(0, 0, change);
  return change;
}

// An axis counts the jobs between the end of one operation and the end of the next. A long sequence
// is one more axis, since the chain takes as many steps to go round it.
Geometry CyclicRules::geometry(const std::vector<Key>& states) const {
  Geometry geometry;
  geometry.memory = memory_;
  for (int j = 1; j <= last_; ++j) geometry.extents.push_back(line_.places[j] + 2);
  if (line_.sequence.size() > kShortSequence) geometry.extents.push_back(line_.sequence.size() - 1);
  geometry.axes = pack_fields(geometry.extents);
  geometry.positions = [this, &states, axes = geometry.axes] {
    std::vector<Key> positions(states.size(), 0);
    for (std::size_t i = 0; i < states.size(); ++i) {
      for (int j = 1; j <= last_; ++j) {
        const Key jobs = (stages_[j - 1].status.get(states[i]) == kBlocked) +
                         stages_[j].level.get(states[i]) +
                         (stages_[j].status.get(states[i]) != kStarved);
        positions[i] = axes[j - 1].with(positions[i], jobs);
      }
      if (std::ssize(axes) > last_) {
        positions[i] = axes.back().with(positions[i], position_.get(states[i]));
      }
    }
    return positions;
  };
  return geometry;
}

}  // namespace taktline
