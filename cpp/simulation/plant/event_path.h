#pragma once

#include <cstdint>
#include <vector>

#include "simulation/plant/path_layout.h"

namespace taktline {

// The events of one replication, each with the earlier one that caused it.
//
// They are kept for a stretch of the run, and then walked back. Each walk starts with the owner at
// which the last one ended, since that is as likely a place for the path as any can be told.
class EventPath {
 public:
  using Event = std::uint32_t;  // numbered in their order, from 0 again after the greatest

  explicit EventPath(const PlantSpec& plant)
      : layout(plant), most_(events_for_a_walk(plant, kMostEvents)) {}

  bool is_on() const { return is_on_; }
  bool is_full() const { return events_.size() >= most_; }
  // Switches it on or off, between two runs. The first walk will start with this owner.
  void start(bool is_on, std::uint32_t owner);

  // The time from its cause until `now` counts in this column of the path's row.
  Event add(Event cause, std::uint32_t column, double now) {
    events_.push_back({epoch_ + now, cause, column});
    return first_ + static_cast<Event>(events_.size() - 1);
  }

  // Makes room for as many events as there were before the last walk.
  void prepare() { events_.reserve(last_count_ + last_count_ / 8); }

  // Moves the origin of time forward.
  void shift(double origin) { epoch_ += origin; }

  // Where the next walk is to start, and the latest event there.
  std::uint32_t owner() const { return owner_; }
  Event latest_of_owner() const;

  // Adds the path that leads to this event to `row`, and forgets all events.
  void walk_back(Event from, std::vector<double>& row);

  const PathLayout layout;

 private:
  static constexpr std::size_t kMostEvents = std::size_t{1} << 20;

  struct Record {
    double time;
    Event cause;
    std::uint32_t column;
  };

  std::size_t most_;
  std::vector<Record> events_;
  std::size_t last_count_ = 0;
  Event first_ = 1;  // the number of the first of those
  std::uint32_t owner_ = 0;
  double epoch_ = 0, began_ = 0;
  bool is_on_ = false;
};

// Arrivals that are lost while there is no room for them. The first after such a time is owed to
// the event that made room. So it is even if none was lost, where the gaps are exponential.
class Door {
 public:
  Door(std::size_t arrivals_clock, std::size_t place, bool is_memoryless)
      : clock(arrivals_clock), buffer(place), is_memoryless_(is_memoryless) {}

  // To be called after each event. Says whether the next arrival is owed to it.
  bool opens(bool is_open, std::size_t rung_clock) {
    const bool counts = is_open && !was_open_ && (is_memoryless_ || has_lost_);
    has_lost_ = !is_open && (has_lost_ || (!was_open_ && rung_clock == clock));
    was_open_ = is_open;
    return counts;
  }

  std::size_t clock, buffer;

 private:
  bool is_memoryless_, was_open_ = true, has_lost_ = false;
};

}  // namespace taktline
