#include "simulation/pallet_engine.h"

#include "simulation/event_loop.h"

namespace taktline {
namespace {

using namespace events;

class ClosedLine final : public EventLoop<ClosedLine, false> {
  friend EventLoop;

 public:
  ClosedLine(std::shared_ptr<const LineSpec> line, const Source& source)
      : EventLoop(std::move(line), source, 1),
        pallets_(*line_->pallets),
        overflow_(stations_.size()) {
    for (std::uint64_t k = 0; k < pallets_.count; ++k) stations_[0].buffer.push(0);
    open();
  }

 private:
  struct Overflow {
    Fifo<double> parked;       // the birth times of a buffer's pallets in shared places
    std::uint32_t on_way = 0;  // from there to the places reserved for them
  };
  struct Trip {
    Station* to;
    double born, end;
  };

  bool has_room(const Station& station) const {
    const std::uint64_t taken = station.buffer.size() + overflow_[station.number].on_way;
    const std::uint64_t idle_servers = station.idle_servers.size();
    return taken < idle_servers || taken - idle_servers < station.places;
  }

  void finished(Server& server, bool, double now) {
    if (server.station->last) depart(server.born, kGood, now);
    Station& next = server.station->last ? stations_[0] : server.station[1];
    rest(*server.station, server, blocked, now);
    next.held.push(&server);
    restock(next, now);
    claim(next, now);
  }

  void vacate(Station* station, Server* server, double now) {
    if (is_down(*server)) return rest(*station, *server, idle, now);
    if (station->buffer.empty()) {
      station->idle_servers.push(server);
      rest(*station, *server, idle, now);
    } else {
      start(*server, now);
    }
    restock(*station, now);
  }

  void after_event(double now) {
    while (!freed_.empty()) {
      Server* server = freed_.pop();
      vacate(server->station, server, now);
    }
  }

  void start(Server& server, double now) {
    Station& station = *server.station;
    const double born = station.buffer.pop();
    station.waiting += now;
    begin<false>(station, server, station.first ? epoch_ + now : born, now);
  }

  void deliver(Station& station, double born, double now) {
    station.buffer.push(born);
    if (!station.idle_servers.empty()) start(*station.idle_servers.pop(), now);
  }

  // Takes the pallet off the server that has waited longest for this station.
  double unload(Station& station, double now) {
    Server* server = station.held.pop();
    freed_.push(server);
    station.waiting -= now;
    return server->born;
  }

  // Fills a station's free dedicated places.
  void restock(Station& station, double now) {
    Overflow& overflow = overflow_[station.number];
    while (has_room(station)) {
      if (overflow.parked.empty()) {
        if (station.held.empty()) return;
        deliver(station, unload(station, now), now);
        continue;
      }
      const double born = overflow.parked.pop();
      --in_shared_;
      shared_time_ += now;
      if (pallets_.travel > 0) {
        ++overflow.on_way;
        if (trips_.empty()) set_own(0, now + pallets_.travel);
        trips_.push({&station, born, epoch_ + now + pallets_.travel});
      } else {
        deliver(station, born, now);
      }
      const std::size_t count = stations_.size();
      for (std::size_t step = 0; step < count && in_shared_ < pallets_.shared; ++step) {
        claim(stations_[(station.number + step) % count], now);
      }
    }
  }

  void claim(Station& station, double now) {
    if (station.held.empty() || in_shared_ == pallets_.shared) return;
    if (!pallets_.overflows[station.number]) return;
    overflow_[station.number].parked.push(unload(station, now));
    ++in_shared_;
    shared_time_ -= now;
  }

  // All trips take equally long, so they end in the order in which they began.
  void ring_own(std::size_t, double now) {
    const Trip trip = trips_.pop();
    set_own(0, trips_.empty() ? Clocks::kNever : std::max(now, trips_.front().end - epoch_));
    --overflow_[trip.to->number].on_way;
    deliver(*trip.to, trip.born, now);
  }

  void collect_own(double* totals, double now) {
    for (Station& station : stations_) {
      const Overflow& overflow = overflow_[station.number];
      const double waiting = station.take_waiting(
          station.buffer.size() + overflow.parked.size() + overflow.on_way, now);
      (totals + kLineColumns + kStationColumns * station.number)[kWaiting] += waiting;
      if (!station.first) totals[kPartTime] += waiting;
    }
    totals[push_columns(*line_)] +=
        std::max(0.0, std::exchange(shared_time_, 0.0) + static_cast<double>(in_shared_) * now);
  }

  const LineSpec::Pallets& pallets_;
  std::vector<Overflow> overflow_;  // of each station
  Fifo<Server*> freed_;             // unloaded, and yet to look for work
  Fifo<Trip> trips_;
  std::uint64_t in_shared_ = 0;
  double shared_time_ = 0;
};

}  // namespace

std::unique_ptr<EventEngine> make_pallet_engine(std::shared_ptr<const LineSpec> line,
                                                const Source& source) {
  return std::make_unique<ClosedLine>(std::move(line), source);
}

}  // namespace taktline
