#include "simulation/plant/event_path.h"

#include <algorithm>

namespace taktline {

void EventPath::start(bool is_on, std::uint32_t owner) {
  is_on_ = is_on;
  began_ = epoch_;
  owner_ = owner;
}

EventPath::Event EventPath::latest_of_owner() const {
  const auto found = std::find_if(events_.rbegin(), events_.rend(), [&](const Record& event) {
    return layout.owner(event.column) == owner_;
  });
  const auto later = found == events_.rend() ? 0 : found - events_.rbegin();
  return first_ + static_cast<Event>(events_.size() - 1 - later);
}

void EventPath::walk_back(Event from, std::vector<double>& row) {
  if (events_.empty()) return;
  std::uint32_t handover = 0;  // the column of the crew that the last step waited for, if any
  for (std::size_t at = Event{from - first_}; at < events_.size();) {
    const Record& event = events_[at];
    const std::size_t cause = Event{event.cause - first_};
    const double time = std::max(0.0, event.time - (cause < at ? events_[cause].time : began_));
    if (event.column >= layout.handovers) {
      handover = event.column;
    } else {
      row[event.column] += time;
      if (handover && event.column < layout.buffers) row[handover] += time;
      handover = 0;
    }
    if (const std::uint32_t owner = layout.owner(event.column); owner < layout.hours) {
      layout.count_blockings(owner_, owner, row);
      owner_ = owner;
    }
    at = cause < at ? cause : events_.size();
  }
  began_ = events_.back().time;
  first_ += static_cast<Event>(events_.size());
  last_count_ = events_.size();
  std::vector<Record>().swap(events_);
}

}  // namespace taktline
