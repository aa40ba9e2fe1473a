#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "simulation/core/clocks.h"
#include "simulation/plant/graph/graph.h"

namespace taktline::graph {

// Fetches what an event will need into the cache, and the list of what the next one will.
//
// The end of an operation follows a dozen pointers, one after the other. In a plant that outgrows
// the cache each is a wait, but they are the same every time, and so can be fetched all at once.
class LookAhead {
 public:
  LookAhead(const Graph& graph, const std::vector<Server>& servers) {
    if (graph.places.size() < kLeastPlaces) return;
    lines_.resize(servers.size());
    for (const Server& server : servers) {
      Lines& lines = lines_[server.clock];
      lines.fill(line_of(&server));
      auto end = lines.begin() + 1;
      visit(graph.places[server.station->number], [&](const void* address) {
        const char* line = line_of(address);
        if (end != lines.end() && std::find(lines.begin(), end, line) == end) *end++ = line;
      });
    }
  }

  TAKTLINE_INLINE void fetch(const Clocks& clocks) const {
    if (lines_.empty()) return;
    if (const std::size_t clock = clocks.second(); clock < lines_.size()) {
      for (std::size_t k = 0; k < lines_[clock].size(); k += kLineBytes / sizeof(char*))
        __builtin_prefetch(&lines_[clock][k]);
    }
    if (const std::size_t clock = clocks.first(); clock < lines_.size()) {
      for (const char* line : lines_[clock]) __builtin_prefetch(line);
    }
  }

 private:
  static constexpr std::size_t kLeastPlaces = 400;  // smaller plants stay in the cache
  static constexpr std::uintptr_t kLineBytes = 64;
  static constexpr std::size_t kWays = 2;  // of a place, that are followed
  struct alignas(kLineBytes) Lines : std::array<const char*, 24> {};

  static const char* line_of(const void* address) {
    return reinterpret_cast<const char*>(reinterpret_cast<std::uintptr_t>(address) & -kLineBytes);
  }

  // The station, the way of its next part, and that of its finished part up to the next station.
  template <class Add>
  static void visit(const Place& station, Add add) {
    const auto add_place = [&](const Place& place) {
      add(&place);
      if (!place.station) return;
      add(place.station);
      add(&place.station->idle_servers);
      add(&place.station->draws.time);
    };
    const auto add_feeder = [&](const Place& place) -> const Place& {
      if (place.feeders.empty()) return place;
      add(place.feeders.data());
      add(place.feeders[0]);
      add(place.feeders[0]->way);
      return *place.feeders[0]->way->origin;
    };
    add_place(station);
    if (station.draws) add(&station.chance), add(station.chance);
    const Place& before = add_feeder(station);
    add(&before);
    add_feeder(before);
    for (const Way& way : station.ways.first(std::min(kWays, station.ways.size()))) {
      const Place& next = *way.links[0].to;
      add(&way);
      add(way.links.data());
      add_place(next);
      if (next.station || !next.way) continue;
      add(next.way);
      add(next.way->links.data());
      add_place(*next.way->links[0].to);
    }
  }

  std::vector<Lines> lines_;  // by the clock of a server
};

}  // namespace taktline::graph
