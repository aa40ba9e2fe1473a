#include "simulation/event_engine.h"

#include <utility>

#include "runtime/interrupt.h"
#include "simulation/clocks.h"
#include "simulation/event_station.h"
#include "simulation/gates.h"

namespace taktline {
namespace {

using namespace events;

// With kPlain, no station fails, scraps or reworks and the supply is saturated. With kPull, the
// line has a control, and a server takes only parts that have passed its gate.
template <bool kPlain, bool kPull = false>
class EventEngine final : public Engine {
 public:
  EventEngine(std::shared_ptr<const LineSpec> line, const Source& source)
      : Engine(source, 1),
        line_(std::move(line)),
        supply_(supply_draws(*line_, source_)),
        demand_(demand_draws(*line_, source_)),
        demand_clock_(count_servers(*line_)),
        supply_clock_(demand_clock_ + kPull),
        clocks_(supply_clock_ + !kPlain),
        servers_(demand_clock_) {
    if (kPull) gates_.emplace(*line_);
    stations_.reserve(line_->stations.size());
    std::uint32_t clock = demand_clock_;
    for (std::size_t j = 0; j < line_->stations.size(); ++j) {
      Station& station = stations_.emplace_back(*line_, j, source_);
      for (std::uint32_t k = 0; k < line_->stations[j].servers; ++k) {
        Server& server = servers_[--clock];
        server.station = &station;
        server.clock = clock;
        for (std::size_t mode = 0; mode < station.draws.failures.size(); ++mode) {
          server.uptime_left.push_back(station.draws.first_uptime(mode));
        }
        vacate(&server, 0);
      }
    }
    if (supply_) clocks_.set(supply_clock_, supply_->next());
    if (demand_) clocks_.set(demand_clock_, demand_->next());
    if (kPull) release(0);
  }

  void advance(std::uint64_t parts, double* totals) override {
    const std::uint64_t batch = 4096 + 16 * servers_.size();
    for (parts_left_ = parts; parts_left_ > 0;) {
      source_.interrupt->check();
      double now = 0;
      for (std::uint64_t events = batch; events > 0 && parts_left_ > 0; --events) {
        const std::size_t clock = clocks_.first();
        now = std::max(now, clocks_.time(clock));
        ring(clock, now);
        if (kPull) release(now);
      }
      collect(totals, now);
    }
  }

 private:
  static std::uint32_t count_servers(const LineSpec& line) {
    std::uint32_t count = 0;
    for (const auto& station : line.stations) count += station.servers;
    return count;
  }

  static bool can_fail(const Server& server) { return !kPlain && server.station->fails; }
  static bool is_down(const Server& server) { return !kPlain && server.down; }

  TAKTLINE_INLINE void ring(std::size_t clock, double now) {
    if constexpr (!kPlain) {
      if (clock == supply_clock_) return arrive(now);
      if (kPull && clock == demand_clock_) return order(now);
      if (servers_[clock].down) return repair(servers_[clock], now);
      if (servers_[clock].next_failure != kNoFailure) return fail(servers_[clock], now);
    }
    finish(servers_[clock], now);
  }

  void arrive(double now) {
    const bool taken = kPull ? gates_->supply(now, !stations_[0].idle_servers.empty())
                             : offer(stations_[0], epoch_ + now, now);
    ++counts_[taken ? kAccepted : kLost];
    clocks_.set(supply_clock_, now + supply_->next());
  }

  void order(double now) {
    gates_->demand(now);
    clocks_.set(demand_clock_, now + demand_->next());
  }

  // Moves on the parts that cards and demands allow.
  void release(double now) {
    const auto server_waits = [&] { return !stations_[0].idle_servers.empty(); };
    gates_->release(now, server_waits, [&](std::size_t gate) {
      if (gate == stations_.size()) return depart(finished_.pop(), kGood, now);
      Station& station = stations_[gate];
      if (gate == 0) station.buffer.push(epoch_ + now);
      if (!station.idle_servers.empty()) vacate(station.idle_servers.pop(), now);
    });
  }

  TAKTLINE_INLINE void finish(Server& server, double now) {
    Station& station = *server.station;
    const double chance = !kPlain && station.rejects > 0 ? station.draws.chance.next() : 1;
    if (!kPlain && chance < station.rejects) [[unlikely]] {
      if (chance < station.rework) return begin<true>(server, server.born, now);
      depart(server.born, kScrapped, now);
      if (kPull) gates_->scrap(station.number);
    } else {
      if (kPull) gates_->complete(station.number, now);
      if (station.last) {
        kPull ? finished_.push(server.born) : depart(server.born, kGood, now);
      } else if (!offer((&station)[1], server.born, now)) {
        (&station)[1].held.push(&server);
        return rest(server, blocked, now);
      }
    }
    vacate(take_next<true>(server, now), now);
  }

  TAKTLINE_INLINE void depart(double born, LineColumn fate, double now) {
    ++counts_[fate];
    --parts_left_;
    if (histograms_[0].started()) histograms_[0].add(epoch_ + now - born);
  }

  // Gives a part to a station, if it has an idle server or a free place.
  TAKTLINE_INLINE bool offer(Station& station, double born, double now) {
    if (!kPull && !station.idle_servers.empty()) {
      begin<false>(*station.idle_servers.pop(), born, now);
      return true;
    }
    if (station.buffer.size() == station.places) return false;
    station.waiting -= now;
    station.buffer.push(born);
    return true;
  }

  // A server that was not working, if there is one, is empty. Taking a part may free a server
  // upstream, and so on.
  TAKTLINE_INLINE void vacate(Server* server, double now) {
    while (server != nullptr) {
      if (is_down(*server)) return rest(*server, idle, now);
      server = take_next<false>(*server, now);
    }
  }

  // An empty server that is up looks for work. Returns the server that this frees, if any.
  template <bool kWasWorking>
  TAKTLINE_INLINE Server* take_next(Server& server, double now) {
    Station& station = *server.station;
    Server* freed = nullptr;
    double born = epoch_ + now;
    const bool allowed = !kPull || gates_->take(station.number, now);
    if (allowed && !station.held.empty()) {
      freed = station.held.pop();
      station.buffer.push(freed->born);
      born = station.buffer.pop();
    } else if (allowed && !station.buffer.empty()) {
      station.waiting += now;
      const double queued = station.buffer.pop();
      if (kPlain || kPull || !station.first) born = queued;
    } else if (kPull || !station.saturated) {
      station.idle_servers.push(&server);
      rest(server, idle, now);
      return nullptr;
    }
    begin<kWasWorking>(server, born, now);
    return freed;
  }

  template <bool kWasWorking>
  TAKTLINE_INLINE void begin(Server& server, double born, double now) {
    if (!kWasWorking || can_fail(server)) {
      account(server, now);
      server.activity = working;
    }
    server.born = born;
    const double work = server.station->draws.time.next();
    if (!can_fail(server)) return clocks_.set(server.clock, now + work);
    server.work_left = work;
    schedule(server, now);
  }

  TAKTLINE_INLINE void rest(Server& server, Activity activity, double now) {
    account(server, now);
    server.activity = activity;
    if (!can_fail(server)) return clocks_.set(server.clock, Clocks::kNever);
    if (!server.down) schedule(server, now);
  }

  void fail(Server& server, double now) {
    account(server, now);
    auto& draws = server.station->draws.failures[server.next_failure];
    server.down = true;
    server.uptime_left[server.next_failure] = draws.uptime.next();
    if (server.activity == idle) server.station->idle_servers.remove(&server);
    clocks_.set(server.clock, now + draws.repair.next());
  }

  void repair(Server& server, double now) {
    account(server, now);
    server.down = false;
    if (server.activity == idle) return vacate(&server, now);
    schedule(server, now);
  }

  static bool ages(const Server& server, std::size_t mode) {
    return server.activity == working || server.station->draws.station->failures[mode].time_clock;
  }

  // Sets the clock of a server that can fail, and is up, to whatever happens to it first.
  void schedule(Server& server, double now) {
    double wait = server.activity == working ? server.work_left : Clocks::kNever;
    server.next_failure = kNoFailure;
    for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
      if (ages(server, mode) && server.uptime_left[mode] < wait) {
        wait = server.uptime_left[mode];
        server.next_failure = static_cast<int>(mode);
      }
    }
    clocks_.set(server.clock, now + std::max(0.0, wait));
  }

  TAKTLINE_INLINE void account(Server& server, double now) {
    Station& station = *server.station;
    const double elapsed = now - server.since;
    server.since = now;
    if (is_down(server)) {
      station.down_time[server.activity] += elapsed;
      return;
    }
    station.up_time[server.activity] += elapsed;
    if (!can_fail(server)) return;
    server.work_left -= elapsed;
    for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
      if (ages(server, mode)) server.uptime_left[mode] -= elapsed;
    }
  }

  // Moves all that has accumulated into `totals`, and restarts time at zero to keep its precision.
  void collect(double* totals, double now) {
    for (Server& server : servers_) {
      account(server, now);
      server.since = 0;
    }
    double* row = totals + kLineColumns;
    for (Station& station : stations_) {
      const double waiting = std::max(0.0, station.waiting + station.buffer.size() * now);
      const double *up = station.up_time, *down = station.down_time;
      row[kWorking] += up[working];
      row[kBlocked] += up[blocked];
      row[kStarved] += up[idle];
      row[kDown] += down[working] + down[blocked] + down[idle];
      if (!kPull || !station.first) row[kWaiting] += waiting;
      if (kPull) {
        double* of_gate = totals + push_columns(*line_) + kGateColumns * station.number;
        of_gate[kAtStation] += up[working] + down[working];
      }
      totals[kPartTime] +=
          up[working] + up[blocked] + down[working] + down[blocked] + (station.first ? 0 : waiting);
      row += kStationColumns;
      std::fill_n(station.up_time, 3, 0.0);
      std::fill_n(station.down_time, 3, 0.0);
      station.waiting = 0;
    }
    for (int column = 0; column < kLineColumns; ++column) {
      totals[column] += static_cast<double>(std::exchange(counts_[column], 0));
    }
    if (kPull) gates_->collect(totals, now);
    totals[kSpan] += now;
    clocks_.shift(now);
    epoch_ += now;
  }

  std::shared_ptr<const LineSpec> line_;
  std::optional<Draws> supply_, demand_;
  std::uint32_t demand_clock_, supply_clock_;
  Clocks clocks_;
  std::vector<Server> servers_;  // by clock, so from the last station to the first
  std::vector<Station> stations_;
  std::optional<Gates> gates_;
  Fifo<double> finished_;  // the birth times of the finished stock
  double epoch_ = 0;       // the time since the start of the run from which `now` counts
  std::uint64_t parts_left_ = 0;
  std::uint64_t counts_[kLineColumns] = {};
};

}  // namespace

std::unique_ptr<Engine> make_event_engine(std::shared_ptr<const LineSpec> line,
                                          const Source& source) {
  if (line->control) return std::make_unique<EventEngine<false, true>>(std::move(line), source);
  const bool plain = !line->supply && std::ranges::all_of(line->stations, [](const auto& station) {
    return station.failures.empty() && station.scrap + station.rework == 0;
  });
  if (plain) return std::make_unique<EventEngine<true>>(std::move(line), source);
  return std::make_unique<EventEngine<false>>(std::move(line), source);
}

}  // namespace taktline
