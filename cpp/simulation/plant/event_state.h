#pragma once

#include <algorithm>
#include <utility>
#include <valarray>

#include "simulation/core/fifo.h"
#include "simulation/plant/luck.h"
#include "simulation/plant/parts.h"
#include "simulation/plant/station_draws.h"

// The servers, stations and buffers of one replication on the event engine.
namespace taktline::events {

// What a server does, or would do if it were not down.
enum Activity : std::uint32_t { working, blocked, idle };
constexpr int kNoFailure = -1;

struct Station;

struct alignas(64) Server {
  Station* station;
  std::uint32_t clock;
  Activity activity = idle;
  double since = 0;          // of the last change that was accounted for
  PartId part = 0;           // that it holds, unless it is idle
  std::uint32_t pieces = 0;  // in a graph, those that it is blocked with
  bool is_tended = false;    // whether `Tasks` keeps its clock and its accounts just now
  // The rest is kept up only where the station can fail.
  bool down = false;
  int next_failure = kNoFailure;  // the mode whose failure the clock is set for
  double work_left = 0;
  std::valarray<double> uptime_left;  // with a vector, a server would outgrow a cache line
};

struct Buffer {
  Buffer(const PlantSpec::Buffer& spec, int index)
      : places(spec.places), number(index), entry(spec.entry) {}

  // The time that parts have waited in it since the last call. So many are still there.
  double take_waiting(std::size_t count, double now) {
    return std::max(0.0, std::exchange(waiting, 0.0) + static_cast<double>(count) * now);
  }

  std::uint64_t places;
  int number;
  bool entry;
  bool endless = false;  // a source without a supply
  Station* consumer = nullptr;
  double waiting = 0;  // the times at which parts left it, less those of their coming
  Fifo<PartId> parts;
  Fifo<Server*> held;  // the servers that it blocks, longest first
};

// How much fuller than half a buffer is, for each part in it and with none.
struct Fullness {
  explicit Fullness(std::uint64_t places = 0) {
    if (places == 0 || places == PlantSpec::kUnlimited) return;
    each = 1 / static_cast<double>(places);
    empty = -0.5;
  }

  double at(std::int64_t parts) const { return empty + each * static_cast<double>(parts); }

  double each = 0, empty = 0;
};

// The raw parts that come to an entry buffer.
struct Supply {
  Draws gaps;
  int buffer;
  double counts[kSupplyColumns] = {};
};

inline void collect_supplies(std::vector<Supply>& supplies, const TotalsLayout& layout,
                             double* totals) {
  for (std::size_t number = 0; number < supplies.size(); ++number) {
    for (int column = 0; column < kSupplyColumns; ++column) {
      layout.of_supply(totals, number)[column] += std::exchange(supplies[number].counts[column], 0);
    }
  }
}

// What every operation needs comes first, in one cache line.
struct Station {
  Station(const PlantSpec::Station& spec, int index, const Source& source)
      : number(index),
        fails(!spec.failures.empty()),
        has_tasks(spec.tasks.has_value()),
        ages_at_rest(std::ranges::any_of(spec.failures, &PlantSpec::Failure::time_clock)),
        weighs_levels(fails && !ages_at_rest && spec.servers == 1 &&
                      std::ranges::all_of(spec.failures, is_memoryless)),
        rework(spec.rework),
        rejects(spec.rework + spec.scrap),
        luck(spec),
        uptimes(spec.failures.size()),
        draws(spec, source) {
    next_work = draws.time.next();
  }

  static bool is_memoryless(const PlantSpec::Failure& failure) {
    return failure.uptime.family == Family::exponential;
  }

  // The number that decides on an operation: below `rework` it is repeated, below `rejects` scrap.
  TAKTLINE_INLINE double inspect() {
    if (rejects == 0) return 1;
    const double chance = draws.chance.next(), scrap = rejects - rework;
    luck.add(kWorkLuck, draws.time.mean() * ((chance < rework ? 1 : 0) - rework));
    luck.add(kScrapLuck, (rework <= chance && chance < rejects ? 1 : 0) - scrap);
    return chance;
  }

  // A server fails in this mode. Gives it its next uptime, and returns the time of the repair.
  double fail(Server& server, std::size_t mode) {
    const double uptime = draws.failures[mode].uptime.next();
    const double repair = draws.failures[mode].repair.next();
    uptimes[mode] += uptime - std::exchange(server.uptime_left[mode], uptime);
    luck.add_repair(repair);
    return repair;
  }

  double time(Activity activity) const { return up_time[activity] + down_time[activity]; }

  int number;
  bool fails;
  bool has_tasks;          // whether `Tasks` may tend its servers
  bool ages_at_rest;       // whether a failure mode has the time clock
  bool weighs_levels;      // whether its luck is also weighted by the levels of its buffers
  bool finishes = false;   // whether a good part's lead time ends here
  double rework, rejects;  // rejects: rework or scrap
  double next_work;        // drawn ahead, so that setting a clock need not wait for it
  double up_time[3] = {};  // by activity
  Buffer* input = nullptr;
  Buffer* output = nullptr;    // null for the exit
  Fifo<Server*> idle_servers;  // those that are up, longest first
  double down_time[3] = {};
  Fullness before, after;
  Luck luck;
  // By mode, the uptime that its servers had left at the last collection and have been given since.
  std::vector<double> uptimes;
  StationDraws draws;
};

// Whether the time to a failure of this mode runs down, while the server is up and on shift.
TAKTLINE_INLINE bool ages(const Station& station, std::size_t mode, bool is_running) {
  return is_running || (station.ages_at_rest && station.draws.station->failures[mode].time_clock);
}

}  // namespace taktline::events
