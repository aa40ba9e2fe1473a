#include "simulation/plant/links.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace taktline {
namespace {

constexpr int kUnlinked = -3;

// Returns false if that end has a link already.
bool connect(int& end, int to) { return std::exchange(end, to) == kUnlinked; }

}  // namespace

Links::Links(std::size_t stations, std::size_t buffers, std::vector<Link> links)
    : all_(std::move(links)),
      input_(stations, kUnlinked),
      output_(stations, kUnlinked),
      consumer_(buffers, kUnlinked) {
  const int places = static_cast<int>(stations + buffers);
  std::vector<bool> has_way_out(places);
  for (const Link& link : all_) {
    if (link.from < 0 || link.from >= places || link.to < kScrap || link.to >= places) {
      throw std::invalid_argument("a link must join places that exist");
    }
    has_way_out[link.from] = true;
  }
  if (std::ranges::count(has_way_out, false) > 0) {
    throw std::invalid_argument("every place needs a way out");
  }
  std::ranges::stable_sort(all_, {}, &Link::from);
  are_chains_ = find_chains();
  has_loop_ = are_chains_ && on_open_chains() < stations;
}

bool Links::find_chains() {
  const int first_buffer = static_cast<int>(input_.size());
  std::vector<int> feeder(consumer_.size(), kUnlinked);
  for (const Link& link : all_) {
    const int from = link.from, to = link.to;
    bool fits = false;
    if (from < first_buffer && to == kExit) {
      fits = connect(output_[from], kExit);
    } else if (from < first_buffer && to >= first_buffer) {
      fits = connect(output_[from], to - first_buffer) && connect(feeder[to - first_buffer], from);
    } else if (from >= first_buffer && 0 <= to && to < first_buffer) {
      fits =
          connect(consumer_[from - first_buffer], to) && connect(input_[to], from - first_buffer);
    }
    if (!fits) return false;
  }
  for (int buffer = 0; buffer < static_cast<int>(feeder.size()); ++buffer) {
    if (feeder[buffer] == kUnlinked) sources_.push_back(buffer);
  }
  return std::ranges::count(input_, kUnlinked) == 0;
}

std::vector<int> Links::row() const {
  if (!is_row()) throw std::invalid_argument("the stations must stand in one row");
  std::vector<int> stations;
  for (int at = consumer_[sources_[0]]; at != kExit; at = next_station(at)) stations.push_back(at);
  return stations;
}

int Links::next_station(int station) const {
  return output_[station] == kExit ? kExit : consumer_[output_[station]];
}

std::size_t Links::on_open_chains() const {
  std::size_t stations = 0;
  for (int source : sources_) {
    for (int at = consumer_[source]; at != kExit; at = next_station(at)) ++stations;
  }
  return stations;
}

}  // namespace taktline
