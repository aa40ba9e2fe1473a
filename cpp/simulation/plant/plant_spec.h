#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "chains/card_loop.h"
#include "random/law.h"
#include "simulation/plant/links.h"
#include "simulation/plant/totals.h"

namespace taktline {

// Values in the order of their keys.
template <class Key, class Value>
using SortedTable = std::vector<std::pair<Key, Value>>;

// Null if the key is not there.
template <class Key, class Value>
const std::pair<Key, Value>* find_entry(const SortedTable<Key, Value>& table, const Key& key) {
  const auto found = std::ranges::lower_bound(table, key, {}, &std::pair<Key, Value>::first);
  return found != table.end() && found->first == key ? &*found : nullptr;
}

// Stations, buffers and the links between them, as the event engine and the lane kernel take them.
// Python has checked the values, and keeps the names.
struct PlantSpec {
  static constexpr std::uint64_t kUnlimited = ~std::uint64_t{0};
  static constexpr int kNone = -1;  // in place of the number of a crew, a calendar and so on

  struct Failure {
    Law uptime;
    Law repair;
    bool time_clock;  // ages whenever the server is up, not only while it works
    // The mean downtime for each unit of uptime, with repairs cut off at the station's `stop_caps`.
    std::array<double, kStopLengths> downtime_rates{};
  };

  // A server starts when `least` parts wait for it, or the oldest has waited `wait`.
  struct Batch {
    std::uint32_t least, most;
    double wait;
  };

  // What a station has if it knows products, needs people or keeps to shifts.
  struct Tasks {
    SortedTable<std::uint32_t, Law> times;  // of the jobs that do not take the station's
    std::optional<Law> loading;
    std::vector<Law> setups;
    int setup;  // the one of those that is needed, unless these two products have their own
    SortedTable<std::pair<std::uint32_t, std::uint32_t>, int> changeovers;
    int crew, setup_crew, repair_crew;
    int calendar;
    double priority;
  };

  struct Station {
    Law time;
    std::uint32_t servers;
    std::vector<Failure> failures;
    double scrap;
    double rework;
    std::uint64_t stream;  // stations with one number get the same random numbers in any plant
    std::vector<std::uint32_t> needs;  // for an assembly, the pieces from each of its inputs
    Batch batch;
    bool reserves;  // it starts only once it has a place at its one destination
    bool timed;     // whether the parts that are scrapped here count, and their lead times
    std::optional<Tasks> tasks;
    std::array<double, kStopLengths> stop_caps;  // the first is infinite
    double longest_work;  // a lane kernel takes a longer operation for one with a stop in it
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
    double transit;
    bool accumulating;
    std::uint64_t stream;  // of its choice among routes
    bool timed;
    int job;  // of all the parts of an entry that is the start of a route
  };

  // Its spans of work lie in order within the period, do not touch, and leave a pause.
  struct Calendar {
    double period;
    std::vector<std::pair<double, double>> spans;
  };

  struct Crew {
    std::uint32_t size;
    int calendar;
    std::optional<Law> walk;
  };

  // What a part is: a product, or one step on the route of a product.
  struct Job {
    std::uint32_t product;
    std::uint32_t family;  // the jobs of one family go the same ways
    std::uint32_t next;    // what an operation makes of it
  };

  struct Products {
    std::size_t count;
    std::vector<Job> jobs;
    // What the sources start: each job with the sum of the shares so far, or else with its count.
    std::vector<std::pair<std::uint32_t, double>> mix;
    std::vector<std::pair<std::uint32_t, std::uint64_t>> sequence;
    // For each place, the families that take another routing than its first.
    std::vector<SortedTable<std::uint32_t, int>> routings;
  };

  // The most pieces that these places may hold together. They are numbered as in the links.
  struct Limit {
    std::vector<int> places;
    std::int64_t parts;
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
    const auto supplies = std::ranges::count_if(buffers, [](auto& each) { return !!each.supply; });
    return {stations.size(),
            buffers.size(),
            static_cast<std::size_t>(supplies),
            control.has_value(),
            control && control->demand,
            has_tasks(),
            crews.size(),
            products ? products->count : 0};
  }

  bool has_tasks() const {
    return std::ranges::any_of(stations, [](const Station& each) { return !!each.tasks; });
  }

  // Whether it is made of chains, as lines are, and has nothing that a line cannot have.
  bool is_chained() const {
    const auto plain_station = [](const Station& each) {
      return each.needs.empty() && each.batch.most == 1 && !each.reserves;
    };
    const auto plain_buffer = [](const Buffer& each) { return each.transit == 0; };
    return links.are_chains() && tick == 1 && limits.empty() && !products && !has_tasks() &&
           std::ranges::all_of(stations, plain_station) &&
           std::ranges::all_of(buffers, plain_buffer);
  }

  std::vector<Station> stations;
  std::vector<Buffer> buffers;
  Links links;
  std::vector<Limit> limits;
  // All stations. Of simultaneous events, those of a station that is listed earlier come first.
  std::vector<int> tie_order;
  std::optional<Control> control;
  std::optional<SharedPlaces> shared;
  std::optional<Products> products;
  std::vector<Crew> crews;
  std::vector<Calendar> calendars;
  // The unit of all the times above, in that of the totals. Only the event engine's tier for graphs
  // takes another than 1.
  double tick;
  // If above 0, a plain line on the lane kernel does not start empty, but with its buffers half
  // full of parts that have come so far apart.
  double starting_gap = 0;
};

}  // namespace taktline
