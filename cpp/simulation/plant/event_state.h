#pragma once

#include <algorithm>
#include <utility>
#include <valarray>

#include "simulation/fifo.h"
#include "simulation/station_draws.h"

// The stations and servers of the event engine.
namespace taktline::events {

// What a server does, or would do if it were not down.
enum Activity : std::uint32_t { working, blocked, idle };
constexpr int kNoFailure = -1;

struct Station;

struct alignas(64) Server {
  Station* station;
  std::uint32_t clock;
  Activity activity = idle;
  double since = 0;  // of the last change that was accounted for
  double born = 0;   // when the part that it holds began its first operation
  // The rest is kept up only where the station can fail.
  bool down = false;
  int next_failure = kNoFailure;  // the mode whose failure the clock is set for
  double work_left = 0;
  std::valarray<double> uptime_left;  // with a vector, a server would outgrow a cache line
};

// A station and the buffer before it.
struct Station {
  Station(const LineSpec& line, std::size_t index, const Source& source)
      : places(line.stations[index].places),
        number(static_cast<int>(index)),
        first(index == 0),
        saturated(first && !line.supply),
        last(index + 1 == line.stations.size()),
        fails(!line.stations[index].failures.empty()),
        rework(line.stations[index].rework),
        rejects(rework + line.stations[index].scrap),
        draws(line, index, source),
        next_work(draws.time.next()) {}

  double time(Activity activity) const { return up_time[activity] + down_time[activity]; }

  // The time that parts have waited before it since the last call. So many are still there.
  double take_waiting(std::size_t parts, double now) {
    return std::max(0.0, std::exchange(waiting, 0.0) + static_cast<double>(parts) * now);
  }

  std::uint64_t places;
  int number;
  bool first, saturated, last, fails;
  double rework, rejects;  // rejects: rework or scrap
  double waiting = 0;      // the times at which parts left the buffer, less those of their coming
  Fifo<double> buffer;     // of the parts' birth times
  Fifo<Server*> idle_servers;
  Fifo<Server*> held;                         // the blocked servers of the station before
  double up_time[3] = {}, down_time[3] = {};  // by activity
  StationDraws draws;
  double next_work;  // drawn ahead, so that setting a clock need not wait for it
};

}  // namespace taktline::events
