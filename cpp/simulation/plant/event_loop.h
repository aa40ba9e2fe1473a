#pragma once

#include <limits>
#include <ranges>
#include <utility>

#include "runtime/interrupt.h"
#include "simulation/core/clocks.h"
#include "simulation/plant/event_engine.h"
#include "simulation/plant/event_path.h"
#include "simulation/plant/event_state.h"

namespace taktline::events {

// The clocks and the servers of a plant: work, rework, failures and their accounts. Where the parts
// go is up to the derived class, `Routing`, which has:
//
//   finished(station, server, good, now)  an operation has ended and is not to be repeated
//   vacate(station, server, now)          a server that was not working is empty
//   ring_own(number, now)                 one of its own clocks
//   idle_failed(station)                  a server has failed while it was idle
//   before_event(clocks), after_event(now)
//   levels(station)                       the parts in the buffers before and after it
//   path_column(number)                   of the critical path, for one of its own clocks
//   is_open(door)                         whether an arrival there would find room
//   collect_own(totals, now)              the parts in the plant, before servers' times are cleared
//   require_motion(now, stopped, last)    throws Deadlock; it is called after each batch of events,
//                                         with whether all clocks stand and whether the run ends
//
// If it sets kTakesTasks, it looks after tended servers, and after the failures of all stations
// that have tasks. It then has more:
//
//   path_column_of_tasks(server)
//   ring_tasks(station, server, now)
//   ring_own(number, now)                 also returns the time, which it may put forward
//
// With kPlain, no station fails, scraps or reworks, and the routing has no clocks.
template <class Routing, bool kPlain>
class EventLoop : public Engine {
 public:
  void advance(std::uint64_t parts, double* totals) final {
    // Parts that leave together can overdraw the count. The next call makes up for it.
    parts_left_ += static_cast<std::int64_t>(parts);
    while (parts_left_ > 0) collect(totals, run_batch<!kPlain>(kLatest));
  }

  void run_for(double time, double* totals) final {
    const double end = epoch_ + time / tick_;
    parts_left_ = std::numeric_limits<std::int64_t>::max();
    for (bool ended = false; !ended;) {
      const double left = end - epoch_, latest = left + kRounding * end,
                   now = run_batch<true>(latest);
      ended = clocks_.time(clocks_.first()) > latest;
      collect(totals, ended ? std::max(now, left) : now);
    }
    parts_left_ = 0;
  }

  void trace(bool is_on) final {
    paths_.assign(1, std::vector<double>(path_.layout.width));
    path_.start(is_on, last_to_deliver_);
  }

  void group_luck(const std::vector<std::size_t>& groups) final { layout_.luck_groups = groups; }

 protected:
  EventLoop(std::shared_ptr<const PlantSpec> plant, const Source& source, std::size_t own_clocks)
      : Engine(source, 1),
        plant_(std::move(plant)),
        layout_(plant_->layout()),
        tick_(plant_->tick),
        servers_(count_servers(*plant_)),
        clocks_(servers_.size() + own_clocks),
        path_(*plant_) {
    stations_.reserve(plant_->stations.size());
    for (const PlantSpec::Station& spec : plant_->stations) {
      stations_.emplace_back(spec, static_cast<int>(stations_.size()), source_);
    }
    // The clock with the lower number wins a tie.
    auto clock = static_cast<std::uint32_t>(servers_.size());
    for (int number : plant_->tie_order | std::views::reverse) {
      Station& station = stations_[number];
      for (std::uint32_t k = 0; k < plant_->stations[number].servers; ++k) {
        Server& server = servers_[--clock];
        server.station = &station;
        server.clock = clock;
        server.uptime_left.resize(station.draws.failures.size());
        for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
          server.uptime_left[mode] = station.draws.first_uptime(mode);
          station.uptimes[mode] += server.uptime_left[mode];
        }
      }
    }
  }

  void open() {
    for (Server& server : servers_ | std::views::reverse)
      routing().vacate(*server.station, server, 0);
  }

  void set_own(std::size_t number, double time) { clocks_.set(servers_.size() + number, time); }

  // Has the critical path look after the arrivals of one of its own clocks, which can be lost.
  void add_door(std::size_t number, std::size_t buffer, const Draws& gaps) {
    doors_.emplace_back(servers_.size() + number, buffer, gaps.is_memoryless());
  }

  double own_time(std::size_t number) const { return clocks_.time(servers_.size() + number); }

  static bool is_down(const Server& server) { return !kPlain && server.down; }

  TAKTLINE_INLINE void count_departure(double born, PlantColumn fate, double now) {
    ++counts_[fate];
    --parts_left_;
    lead_times_ += epoch_ + now - born;
    if (histograms_[0].started()) histograms_[0].add(tick_ * (epoch_ + now - born));
  }

  // These take the server's station too, which callers know sooner than the server can tell.
  template <bool kWasWorking>
  TAKTLINE_INLINE void begin(Station& station, Server& server, double now) {
    const double work = station.next_work;
    if (!can_fail(station)) clocks_.set(server.clock, now + work);
    if (!kWasWorking || can_fail(station)) {
      account(station, server, now);
      server.activity = working;
    }
    station.next_work = station.draws.time.next();
    station.luck.add(kWorkLuck, work - station.draws.time.mean());
    if (!can_fail(station)) return;
    if (station.weighs_levels) {
      const auto [before, after] = routing().levels(station);
      station.luck.start_work(work, station.before.at(before), station.after.at(after));
    }
    server.work_left = work;
    schedule(station, server, true, now);
  }

  TAKTLINE_INLINE void rest(Station& station, Server& server, Activity activity, double now) {
    if (!can_fail(station)) clocks_.set(server.clock, Clocks::kNever);
    account(station, server, now);
    server.activity = activity;
    if (can_fail(station) && !server.down) schedule(station, server, false, now);
  }

  std::shared_ptr<const PlantSpec> plant_;
  TotalsLayout layout_;
  double tick_;
  std::vector<Station> stations_;
  std::vector<Server> servers_;  // by clock
  double epoch_ = 0;             // the time since the start of the run from which `now` counts
  std::uint64_t counts_[kPlantColumns] = {};
  Clocks clocks_;
  EventPath path_;
  int last_to_deliver_ = 0;  // the station that last finished a part which then left at once

 private:
  static constexpr double kLatest = std::numeric_limits<double>::max();  // of a running clock
  static constexpr double kRounding = 1e-11;  // the share of a horizon that an event may be late
  // The length of a batch makes up for its accounts, which touch every server.
  static constexpr std::uint64_t kEventsInBatch = 4096, kMoreForEachServer = 16;

  Routing& routing() { return static_cast<Routing&>(*this); }

  static std::uint32_t count_servers(const PlantSpec& plant) {
    std::uint32_t count = 0;
    for (const auto& station : plant.stations) count += station.servers;
    return count;
  }

  static bool can_fail(const Station& station) { return !kPlain && station.fails; }

  // Returns the time of its last event. Without kMayEnd some clock must always ring by `end`, as in
  // a plain plant that has no horizon. Not looking saves several per cent.
  template <bool kMayEnd>
  double run_batch(double end) {
    source_.interrupt->check();
    double now = 0;
    const bool is_tracing = path_.is_on();
    if (is_tracing) path_.prepare();
    for (std::uint64_t events = kEventsInBatch + kMoreForEachServer * servers_.size();
         events > 0 && parts_left_ > 0; --events) {
      const std::size_t clock = clocks_.first();
      if (kMayEnd && clocks_.time(clock) > end) break;
      now = std::max(now, clocks_.time(clock));
      routing().before_event(clocks_);
      if (is_tracing) note_event(clock, now);
      ring(clock, now);
      routing().after_event(now);
      if (!kPlain && is_tracing) watch_doors(clock);
    }
    if (path_.is_full()) pause();
    const double next = clocks_.time(clocks_.first());
    routing().require_motion(now, next == Clocks::kNever, parts_left_ <= 0 || next > end);
    return now;
  }

  TAKTLINE_INLINE void note_event(std::size_t clock, double now) {
    const std::uint32_t column = path_column(clock);
    // A shift has no cause in the plant, which goes on from where it stood.
    const bool is_turn = Routing::kTakesTasks && column == path_.layout.hours;
    clocks_.event = path_.add(is_turn ? clocks_.event : clocks_.cause(clock), column, now);
  }

  TAKTLINE_INLINE std::uint32_t path_column(std::size_t clock) {
    if (!kPlain && clock >= servers_.size()) return routing().path_column(clock - servers_.size());
    const Server& server = servers_[clock];
    if constexpr (Routing::kTakesTasks) {
      if (server.is_tended) return routing().path_column_of_tasks(server);
    }
    return server.station->number + (is_down(server) ? path_.layout.stops : 0);
  }

  TAKTLINE_INLINE void watch_doors(std::size_t clock) {
    for (Door& door : doors_) {
      if (door.opens(routing().is_open(door), clock)) clocks_.cause(door.clock) = clocks_.event;
    }
  }

  void pause() final {
    if (path_.is_on()) path_.walk_back(path_.latest_of_owner(), paths_[0]);
  }

  TAKTLINE_INLINE void ring(std::size_t clock, double& now) {
    if (!kPlain && clock >= servers_.size()) {
      if constexpr (Routing::kTakesTasks) {
        now = routing().ring_own(clock - servers_.size(), now);
      } else {
        routing().ring_own(clock - servers_.size(), now);
      }
      return;
    }
    Server& server = servers_[clock];
    Station& station = *server.station;
    if constexpr (Routing::kTakesTasks) {
      if (server.is_tended || (server.next_failure != kNoFailure && station.has_tasks)) [[unlikely]]
        return routing().ring_tasks(station, server, now);
    }
    if (is_down(server)) return repair(server, now);
    if (!kPlain && server.next_failure != kNoFailure) return fail(server, now);
    const double chance = kPlain ? 1 : station.inspect();
    if (!kPlain && chance < station.rework) return begin<true>(station, server, now);
    routing().finished(station, server, kPlain || chance >= station.rejects, now);
  }

  void fail(Server& server, double now) {
    account(*server.station, server, now);
    server.down = true;
    const double repair = server.station->fail(server, server.next_failure);
    if (server.activity == idle) {
      server.station->idle_servers.remove(&server);
      routing().idle_failed(*server.station);
    }
    clocks_.set(server.clock, now + repair);
  }

  void repair(Server& server, double now) {
    account(*server.station, server, now);
    server.down = false;
    if (server.activity == idle) return routing().vacate(*server.station, server, now);
    schedule(*server.station, server, server.activity == working, now);
  }

  // Sets the clock of a server that can fail, and is up, to whatever happens to it first.
  TAKTLINE_INLINE void schedule(const Station& station, Server& server, bool is_working,
                                double now) {
    double wait = is_working ? server.work_left : Clocks::kNever;
    server.next_failure = kNoFailure;
    for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
      if (ages(station, mode, is_working) && server.uptime_left[mode] < wait) {
        wait = server.uptime_left[mode];
        server.next_failure = static_cast<int>(mode);
      }
    }
    clocks_.set(server.clock, now + std::max(0.0, wait));
  }

  TAKTLINE_INLINE void account(Station& station, Server& server, double now) {
    const double elapsed = now - server.since;
    server.since = now;
    if (is_down(server)) {
      station.down_time[server.activity] += elapsed;
      return;
    }
    station.up_time[server.activity] += elapsed;
    if (!can_fail(station)) return;
    server.work_left -= elapsed;
    for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
      if (ages(station, mode, server.activity == working)) server.uptime_left[mode] -= elapsed;
    }
  }

  // Moves all that has accumulated into `totals`, and restarts time at zero to keep its precision.
  void collect(double* totals, double now) {
    for (Server& server : servers_) {
      if (!server.is_tended) account(*server.station, server, now);
      server.since = 0;
    }
    routing().collect_own(totals, now);
    collect_luck(totals);
    for (Station& station : stations_) {
      double* row = layout_.of_station(totals, station.number);
      const double *up = station.up_time, *down = station.down_time;
      row[kWorking] += tick_ * up[working];
      row[kBlocked] += tick_ * up[blocked];
      row[kStarved] += tick_ * up[idle];
      row[kDown] += tick_ * (down[working] + down[blocked] + down[idle]);
      std::fill_n(station.up_time, 3, 0.0);
      std::fill_n(station.down_time, 3, 0.0);
    }
    for (int column = 0; column < kPlantColumns; ++column) {
      totals[column] += static_cast<double>(std::exchange(counts_[column], 0));
    }
    totals[kSpan] += tick_ * now;
    totals[kLeadTime] += tick_ * std::exchange(lead_times_, 0.0);
    clocks_.shift(now);
    path_.shift(now);
    epoch_ += now;
  }

  void collect_luck(double* totals) {
    const auto add_uptimes_left = [&](double sign) {
      for (const Server& server : servers_) {
        for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
          server.station->uptimes[mode] += sign * server.uptime_left[mode];
        }
      }
    };
    add_uptimes_left(-1);
    for (Station& station : stations_) {
      for (std::size_t mode = 0; mode < station.uptimes.size(); ++mode) {
        station.luck.add_uptime(mode, std::exchange(station.uptimes[mode], 0.0));
      }
      station.luck.collect(layout_.of_luck(totals, station.number));
    }
    add_uptimes_left(1);
  }

  std::vector<Door> doors_;

  std::int64_t parts_left_ = 0;
  double lead_times_ = 0;  // of the parts that have departed
};

}  // namespace taktline::events
