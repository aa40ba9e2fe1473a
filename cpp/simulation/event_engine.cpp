#include "simulation/event_engine.h"

#include <utility>

#include "runtime/interrupt.h"
#include "simulation/clocks.h"
#include "simulation/fifo.h"
#include "simulation/station_draws.h"

namespace taktline {
namespace {

// What a server does, or would do if it were not down.
enum Activity : std::uint32_t { working, blocked, idle };
constexpr int kNoFailure = -1;

struct Station;

struct Server {
  Station* station;
  std::uint32_t clock;
  Activity activity = idle;
  double since = 0;  // of the last change that was accounted for
  double born = 0;   // when the part that it holds began its first operation
  // The rest is kept up only where the station can fail.
  bool down = false;
  int next_failure = kNoFailure;  // the mode whose failure the clock is set for
  double work_left = 0;
  std::vector<double> uptime_left;
};

// A station and the buffer before it.
struct Station {
  Station(const LineSpec& line, std::size_t index, const Source& source)
      : places(line.stations[index].places),
        first(index == 0),
        last(index + 1 == line.stations.size()),
        fails(!line.stations[index].failures.empty()),
        rework(line.stations[index].rework),
        rejects(rework + line.stations[index].scrap),
        draws(line, index, source) {}

  std::uint64_t level = 0;
  std::uint64_t places;
  bool first, last, fails;
  double rework, rejects;  // rejects: rework or scrap
  double level_since = 0;
  double waiting = 0;
  double up_time[3] = {}, down_time[3] = {};  // by activity
  Fifo<Server*> idle_servers, blocked_servers;
  Fifo<double> births;  // of the parts in the buffer
  StationDraws draws;
};

class EventEngine final : public Engine {
 public:
  EventEngine(std::shared_ptr<const LineSpec> line, const Source& source)
      : Engine(source, 1),
        line_(std::move(line)),
        supply_(supply_draws(*line_, source_)),
        supply_clock_(count_servers(*line_)),
        clocks_(supply_clock_ + 1),
        servers_(supply_clock_) {
    stations_.reserve(line_->stations.size());
    std::uint32_t clock = supply_clock_;
    for (std::size_t j = 0; j < line_->stations.size(); ++j) {
      Station& station = stations_.emplace_back(*line_, j, source_);
      for (std::uint32_t k = 0; k < line_->stations[j].servers; ++k) {
        Server& server = servers_[--clock];
        server.station = &station;
        server.clock = clock;
        for (std::size_t mode = 0; mode < station.draws.failures.size(); ++mode) {
          server.uptime_left.push_back(station.draws.first_uptime(mode));
        }
        vacate(&server);
      }
    }
    if (supply_) clocks_.set(supply_clock_, supply_->next());
  }

  void advance(std::uint64_t parts, double* totals) override {
    const std::uint64_t batch = 4096 + 16 * servers_.size();
    for (parts_left_ = parts; parts_left_ > 0;) {
      source_.interrupt->check();
      for (std::uint64_t events = batch; events > 0 && parts_left_ > 0; --events) step();
      collect(totals);
    }
  }

 private:
  static std::uint32_t count_servers(const LineSpec& line) {
    std::uint32_t count = 0;
    for (const auto& station : line.stations) count += station.servers;
    return count;
  }

  TAKTLINE_INLINE void step() {
    const std::size_t clock = clocks_.first();
    now_ = std::max(now_, clocks_.time(clock));
    if (clock == supply_clock_) return arrive();
    Server& server = servers_[clock];
    if (server.down) return repair(server);
    if (server.next_failure != kNoFailure) return fail(server);
    finish(server);
  }

  void arrive() {
    ++counts_[offer(stations_[0], 0) ? kAccepted : kLost];
    clocks_.set(supply_clock_, now_ + supply_->next());
  }

  TAKTLINE_INLINE void finish(Server& server) {
    Station& station = *server.station;
    const double chance = station.rejects > 0 ? station.draws.chance.next() : 1;
    if (chance < station.rejects) [[unlikely]] {
      if (chance < station.rework) return begin(server, server.born);
      depart(server, kScrapped);
    } else if (station.last) {
      depart(server, kGood);
    } else if (!offer((&station)[1], server.born)) {
      station.blocked_servers.push(&server);
      return rest(server, blocked);
    }
    vacate(&server);
  }

  TAKTLINE_INLINE void depart(const Server& server, LineColumn fate) {
    ++counts_[fate];
    --parts_left_;
    if (histograms_[0].started()) histograms_[0].add(epoch_ + now_ - server.born);
  }

  // Gives a part to a station, if it has an idle server or a free place.
  TAKTLINE_INLINE bool offer(Station& station, double born) {
    if (!station.idle_servers.empty()) {
      begin(*station.idle_servers.pop(), station.first ? epoch_ + now_ : born);
      return true;
    }
    if (station.level == station.places) return false;
    account(station);
    ++station.level;
    station.births.push(born);
    return true;
  }

  // The server is empty and looks for work. Taking a part may free a server upstream, and so on.
  TAKTLINE_INLINE void vacate(Server* server) {
    while (!server->down) {
      Station& station = *server->station;
      if (station.first && !supply_) return begin(*server, epoch_ + now_);
      if (!station.first && !(&station)[-1].blocked_servers.empty()) {
        Server* upstream = (&station)[-1].blocked_servers.pop();
        station.births.push(upstream->born);
        begin(*server, station.births.pop());
        server = upstream;
      } else if (station.level > 0) {
        account(station);
        --station.level;
        const double born = station.births.pop();
        return begin(*server, station.first ? epoch_ + now_ : born);
      } else {
        station.idle_servers.push(server);
        break;
      }
    }
    rest(*server, idle);
  }

  TAKTLINE_INLINE void begin(Server& server, double born) {
    account(server);
    server.activity = working;
    server.born = born;
    const double work = server.station->draws.time.next();
    if (!server.station->fails) return clocks_.set(server.clock, now_ + work);
    server.work_left = work;
    schedule(server);
  }

  TAKTLINE_INLINE void rest(Server& server, Activity activity) {
    account(server);
    server.activity = activity;
    if (!server.station->fails) return clocks_.set(server.clock, Clocks::kNever);
    if (!server.down) schedule(server);
  }

  void fail(Server& server) {
    account(server);
    auto& draws = server.station->draws.failures[server.next_failure];
    server.down = true;
    server.uptime_left[server.next_failure] = draws.uptime.next();
    if (server.activity == idle) server.station->idle_servers.remove(&server);
    clocks_.set(server.clock, now_ + draws.repair.next());
  }

  void repair(Server& server) {
    account(server);
    server.down = false;
    if (server.activity == idle) return vacate(&server);
    schedule(server);
  }

  static bool ages(const Server& server, std::size_t mode) {
    return server.activity == working || server.station->draws.station->failures[mode].time_clock;
  }

  // Sets the clock of a server that can fail, and is up, to whatever happens to it first.
  void schedule(Server& server) {
    double wait = server.activity == working ? server.work_left : Clocks::kNever;
    server.next_failure = kNoFailure;
    for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
      if (ages(server, mode) && server.uptime_left[mode] < wait) {
        wait = server.uptime_left[mode];
        server.next_failure = static_cast<int>(mode);
      }
    }
    clocks_.set(server.clock, now_ + std::max(0.0, wait));
  }

  TAKTLINE_INLINE void account(Server& server) {
    Station& station = *server.station;
    const double elapsed = now_ - server.since;
    server.since = now_;
    if (server.down) {
      station.down_time[server.activity] += elapsed;
      return;
    }
    station.up_time[server.activity] += elapsed;
    if (!station.fails) return;
    server.work_left -= elapsed;
    for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
      if (ages(server, mode)) server.uptime_left[mode] -= elapsed;
    }
  }

  TAKTLINE_INLINE void account(Station& station) {
    station.waiting += static_cast<std::int64_t>(station.level) * (now_ - station.level_since);
    station.level_since = now_;
  }

  // Moves all that has accumulated into `totals`, and restarts time at zero to keep its precision.
  void collect(double* totals) {
    for (Server& server : servers_) {
      account(server);
      server.since = 0;
    }
    double* row = totals + kLineColumns;
    for (Station& station : stations_) {
      account(station);
      const double *up = station.up_time, *down = station.down_time;
      row[kWorking] += up[working];
      row[kBlocked] += up[blocked];
      row[kStarved] += up[idle];
      row[kDown] += down[working] + down[blocked] + down[idle];
      row[kWaiting] += station.waiting;
      totals[kPartTime] += up[working] + up[blocked] + down[working] + down[blocked] +
                           (station.first ? 0 : station.waiting);
      row += kStationColumns;
      std::fill_n(station.up_time, 3, 0.0);
      std::fill_n(station.down_time, 3, 0.0);
      station.waiting = station.level_since = 0;
    }
    for (int column = 0; column < kLineColumns; ++column) {
      totals[column] += static_cast<double>(std::exchange(counts_[column], 0));
    }
    totals[kSpan] += now_;
    clocks_.shift(now_);
    epoch_ += std::exchange(now_, 0.0);
  }

  std::shared_ptr<const LineSpec> line_;
  std::optional<Draws> supply_;
  std::uint32_t supply_clock_;
  Clocks clocks_;
  std::vector<Server> servers_;  // by clock, so from the last station to the first
  std::vector<Station> stations_;
  double now_ = 0;
  double epoch_ = 0;  // the time since the start of the run at which now_ was zero
  std::uint64_t parts_left_ = 0;
  std::uint64_t counts_[kLineColumns] = {};
};

}  // namespace

std::unique_ptr<Engine> make_event_engine(std::shared_ptr<const LineSpec> line,
                                          const Source& source) {
  return std::make_unique<EventEngine>(std::move(line), source);
}

}  // namespace taktline
