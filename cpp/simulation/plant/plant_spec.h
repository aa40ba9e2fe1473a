#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "chains/card_loop.h"
#include "random/law.h"
#include "simulation/plant/links.h"
#include "simulation/plant/totals.h"

namespace taktline {

// Stations, buffers and the links between them, as the event engine and the lane kernel take them.
// Python has checked the values, and keeps the names.
struct PlantSpec {
  static constexpr std::uint64_t kUnlimited = ~std::uint64_t{0};

  struct Failure {
    Law uptime;
    Law repair;
    bool time_clock;  // ages whenever the server is up, not only while it works
  };

  struct Station {
    Law time;
    std::uint32_t servers;
    std::vector<Failure> failures;
    double scrap;
    double rework;
    std::uint64_t stream;  // stations with one number get the same random numbers in any plant
  };

  // Raw parts or demands that come one by one.
  struct Arrivals {
    Law gap;
    std::uint64_t stream;
  };

  // A buffer that no link leads to is a source. It never runs out, unless it has a supply.
  struct Buffer {
    std::uint64_t places;
    // An entry holds raw parts or empty pallets, which are no work in process. A part that is sent
    // there counts as finished, and only its pallet goes on.
    bool entry;
    std::optional<Arrivals> supply;
    std::uint64_t pallets;  // at the start, even if they do not fit
    bool overflows;         // whether parts that find it full may use the shared places
  };

  // Pull control, which needs the stations to stand in one row. Its loops name the stations by
  // their numbers in the plant.
  struct Control {
    std::vector<CardLoop> loops;
    std::optional<Arrivals> demand;  // none if finished parts leave at once
    std::uint64_t backlog;           // the most demands that may wait
  };

  struct SharedPlaces {
    std::uint64_t places;
    double travel;  // from a shared place to one of the buffer's own
  };

  TotalsLayout layout() const {
    return {stations.size(), buffers.size(), control.has_value(), control && control->demand};
  }

  std::vector<Station> stations;
  std::vector<Buffer> buffers;
  Links links;
  // All stations. Of simultaneous events, those of a station that is listed earlier come first.
  std::vector<int> tie_order;
  std::optional<Control> control;
  std::optional<SharedPlaces> shared;
};

}  // namespace taktline
