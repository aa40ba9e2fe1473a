#include "simulation/plant/links.h"

#include <algorithm>
#include <stdexcept>

namespace taktline {
namespace {

constexpr int kUnlinked = -2;

void connect(int& end, int to) {
  if (std::exchange(end, to) != kUnlinked) {
    throw std::invalid_argument("a place may have one way out, and a station one way in");
  }
}

}  // namespace

Links::Links(std::size_t stations, std::size_t buffers,
             const std::vector<std::pair<int, int>>& links)
    : input_(stations, kUnlinked), output_(stations, kUnlinked), consumer_(buffers, kUnlinked) {
  const int first_buffer = static_cast<int>(stations), end = static_cast<int>(stations + buffers);
  const auto is_station = [&](int place) { return 0 <= place && place < first_buffer; };
  const auto is_buffer = [&](int place) { return first_buffer <= place && place < end; };
  std::vector<bool> fed(buffers);
  for (const auto& [from, to] : links) {
    if (is_station(from) && to == kExit) {
      connect(output_[from], kExit);
    } else if (is_station(from) && is_buffer(to)) {
      connect(output_[from], to - first_buffer);
      fed[to - first_buffer] = true;
    } else if (is_buffer(from) && is_station(to)) {
      connect(consumer_[from - first_buffer], to);
      connect(input_[to], from - first_buffer);
    } else {
      throw std::invalid_argument("a link must join a station to a buffer or to the exit");
    }
  }
  for (const auto* ends : {&input_, &output_, &consumer_}) {
    if (std::ranges::count(*ends, kUnlinked) > 0) {
      throw std::invalid_argument("every place needs a way out, and every station a way in");
    }
  }
  for (int buffer = 0; buffer < end - first_buffer; ++buffer) {
    if (!fed[buffer]) sources_.push_back(buffer);
  }
  has_loop_ = find_loop();
}

std::vector<int> Links::row() const {
  std::vector<int> stations;
  if (sources_.size() == 1 && !has_loop_) {
    for (int at = consumer_[sources_[0]]; at != kExit; at = next_station(at))
      stations.push_back(at);
  }
  if (stations.size() != input_.size()) {
    throw std::invalid_argument("the stations must stand in one row");
  }
  return stations;
}

int Links::next_station(int station) const {
  return output_[station] == kExit ? kExit : consumer_[output_[station]];
}

// Follows the way from each station, until it ends or joins one that was followed before.
bool Links::find_loop() const {
  std::vector<int> reached_from(input_.size(), kUnlinked);
  for (int start = 0; start < static_cast<int>(input_.size()); ++start) {
    int at = start;
    for (; at != kExit && reached_from[at] == kUnlinked; at = next_station(at)) {
      reached_from[at] = start;
    }
    if (at != kExit && reached_from[at] == start) return true;
  }
  return false;
}

}  // namespace taktline
