#include "simulation/event_engine.h"

#include "simulation/event_loop.h"
#include "simulation/gates.h"
#include "simulation/pallet_engine.h"

namespace taktline {
namespace {

using namespace events;

// An open line. With kPlain its supply is saturated. With kPull it has a control, and a server
// takes only parts that have passed its gate.
template <bool kPlain, bool kPull>
class OpenLine final : public EventLoop<OpenLine<kPlain, kPull>, kPlain> {
  using Loop = EventLoop<OpenLine, kPlain>;
  using Loop::counts_, Loop::epoch_, Loop::line_, Loop::stations_;
  using Loop::depart, Loop::is_down, Loop::rest, Loop::set_own;
  friend Loop;

  static constexpr std::size_t kDemandClock = 0, kSupplyClock = kPull;

 public:
  OpenLine(std::shared_ptr<const LineSpec> line, const Source& source)
      : Loop(std::move(line), source, !kPlain + kPull),
        supply_(supply_draws(*line_, this->source_)),
        demand_(demand_draws(*line_, this->source_)) {
    if (kPull) gates_.emplace(*line_);
    this->open();
    if (supply_) set_own(kSupplyClock, supply_->next());
    if (demand_) set_own(kDemandClock, demand_->next());
    after_event(0);
  }

 private:
  void ring_own(std::size_t clock, double now) {
    if (kPull && clock == kDemandClock) {
      gates_->demand(now);
      return set_own(clock, now + demand_->next());
    }
    const bool taken = kPull ? gates_->supply(now, !stations_[0].idle_servers.empty())
                             : offer(stations_[0], epoch_ + now, now);
    ++counts_[taken ? kAccepted : kLost];
    set_own(clock, now + supply_->next());
  }

  // Moves on the parts that cards and demands allow.
  TAKTLINE_INLINE void after_event(double now) {
    if (!kPull) return;
    const auto server_waits = [&] { return !stations_[0].idle_servers.empty(); };
    gates_->release(now, server_waits, [&](std::size_t gate) {
      if (gate == stations_.size()) return depart(finished_.pop(), kGood, now);
      Station& station = stations_[gate];
      if (gate == 0) station.buffer.push(epoch_ + now);
      if (!station.idle_servers.empty()) vacate(&station, station.idle_servers.pop(), now);
    });
  }

  TAKTLINE_INLINE void finished(Server& server, bool good, double now) {
    Station& station = *server.station;
    if (!good) [[unlikely]] {
      depart(server.born, kScrapped, now);
      if (kPull) gates_->scrap(station.number);
    } else {
      if (kPull) gates_->complete(station.number, now);
      if (station.last) [[unlikely]] {
        kPull ? finished_.push(server.born) : depart(server.born, kGood, now);
      } else if (!offer((&station)[1], server.born, now)) [[unlikely]] {
        (&station)[1].held.push(&server);
        return rest(station, server, blocked, now);
      }
    }
    if (Server* freed = take_next<true>(station, server, now)) vacate(&station - 1, freed, now);
  }

  // Gives a part to a station, if it has an idle server or a free place.
  TAKTLINE_INLINE bool offer(Station& station, double born, double now) {
    if (!kPull && !station.idle_servers.empty()) [[unlikely]] {
      this->template begin<false>(station, *station.idle_servers.pop(), born, now);
      return true;
    }
    if (station.buffer.size() == station.places) return false;
    station.waiting -= now;
    station.buffer.push(born);
    return true;
  }

  // A server that was not working is empty. Taking a part may free a server upstream, and so on.
  TAKTLINE_INLINE void vacate(Station* station, Server* server, double now) {
    for (;; --station) {
      if (is_down(*server)) return rest(*station, *server, idle, now);
      server = take_next<false>(*station, *server, now);
      if (!server) return;
    }
  }

  // An empty server that is up looks for work. Returns the server that this frees, if any.
  template <bool kWasWorking>
  TAKTLINE_INLINE Server* take_next(Station& station, Server& server, double now) {
    Server* freed = nullptr;
    double born = epoch_ + now;
    const bool allowed = !kPull || gates_->take(station.number, now);
    if (allowed && !station.held.empty()) [[unlikely]] {
      freed = station.held.pop();
      station.buffer.push(freed->born);
      born = station.buffer.pop();
    } else if (allowed && !station.buffer.empty()) [[likely]] {
      station.waiting += now;
      const double queued = station.buffer.pop();
      if (kPlain || kPull || !station.first) born = queued;
    } else if (kPull || !station.saturated) {
      station.idle_servers.push(&server);
      rest(station, server, idle, now);
      return nullptr;
    }
    this->template begin<kWasWorking>(station, server, born, now);
    return freed;
  }

  void collect_own(double* totals, double now) {
    for (Station& station : stations_) {
      const double waiting = station.take_waiting(station.buffer.size(), now);
      double* row = totals + kLineColumns + kStationColumns * station.number;
      if (!kPull || !station.first) row[kWaiting] += waiting;
      if (!station.first) totals[kPartTime] += waiting;
      if (!kPull) continue;
      row = totals + push_columns(*line_) + kGateColumns * station.number;
      row[kAtStation] += station.time(working);
    }
    if (kPull) gates_->collect(totals, now);
  }

  std::optional<Draws> supply_, demand_;
  std::optional<Gates> gates_;
  Fifo<double> finished_;  // the birth times of the finished stock
};

}  // namespace

std::unique_ptr<EventEngine> make_event_engine(std::shared_ptr<const LineSpec> line,
                                               const Source& source) {
  if (line->pallets) return make_pallet_engine(std::move(line), source);
  if (line->control) return std::make_unique<OpenLine<false, true>>(std::move(line), source);
  const bool plain = !line->supply && std::ranges::all_of(line->stations, [](const auto& station) {
    return station.failures.empty() && station.scrap + station.rework == 0;
  });
  if (plain) return std::make_unique<OpenLine<true, false>>(std::move(line), source);
  return std::make_unique<OpenLine<false, false>>(std::move(line), source);
}

}  // namespace taktline
