#pragma once

#include <numeric>
#include <optional>

#include "simulation/plant/deadlock.h"
#include "simulation/plant/event_loop.h"
#include "simulation/plant/gates.h"
#include "simulation/plant/shared_places.h"

namespace taktline::events {

// The engine is compiled once for each tier, so that a plant pays only for what it has.
enum class Tier {
  plain,   // endless sources, no loops, and stations that never fail, scrap or rework
  push,    // any plant without a control or shared places
  pull,    // a control: a server takes only parts that have passed the gate in its buffer
  shared,  // shared places
};

// Moves the parts along stations that stand in chains, as those of a line do.
//
// Taking a part from a buffer may unload a server that the buffer blocked. That server looks
// for work of its own before the next event, which may unload another, and so on. Where one step
// can unload several servers, they wait for their turn in a worklist.
template <Tier kTier>
class PartFlow final : public EventLoop<PartFlow<kTier>, kTier == Tier::plain> {
  static constexpr bool kPlain = kTier == Tier::plain, kPull = kTier == Tier::pull,
                        kShared = kTier == Tier::shared;
  using Loop = EventLoop<PartFlow, kPlain>;
  using Loop::count_departure, Loop::is_down, Loop::rest, Loop::set_own;
  using Loop::epoch_, Loop::layout_, Loop::path_, Loop::plant_, Loop::servers_, Loop::stations_;
  friend Loop;
  friend Gates;
  static constexpr bool kTakesTasks = false;

  // Its own clocks: one for the demand or for the trips from shared places, then one a supply.
  static constexpr std::size_t kDemandClock = 0, kTripClock = 0;
  static constexpr std::size_t kFirstSourceClock = kPull || kShared ? 1 : 0;

 public:
  PartFlow(const std::shared_ptr<const PlantSpec>& plant, const Source& source)
      : Loop(plant, source, kPlain ? 0 : kFirstSourceClock + plant->links.sources().size()),
        demand_(demand_draws(*plant, this->source_)) {
    lay_out_buffers();
    if (kPull) gates_.emplace(*plant);
    if (kShared) shared_.emplace(*plant);
    this->open();
    for (int buffer : plant->links.sources()) {
      if (auto gaps = supply_draws(*plant, buffer, this->source_)) {
        set_own(kFirstSourceClock + supplies_.size(), gaps->next());
        this->add_door(kFirstSourceClock + supplies_.size(), buffer, *gaps);
        supplies_.push_back({*gaps, buffer});
      }
    }
    if (demand_) {
      set_own(kDemandClock, demand_->next());
      this->add_door(kDemandClock, gates_->exit(), *demand_);
    }
    after_event(0);
  }

 private:
  void lay_out_buffers() {
    const Links& links = plant_->links;
    buffers_.reserve(plant_->buffers.size());
    for (const PlantSpec::Buffer& spec : plant_->buffers) {
      Buffer& buffer = buffers_.emplace_back(spec, static_cast<int>(buffers_.size()));
      buffer.consumer = &stations_[links.consumer(buffer.number)];
      for (std::uint64_t k = 0; k < spec.pallets; ++k) buffer.parts.push(parts_.create(0));
    }
    for (int source : links.sources()) buffers_[source].endless = !plant_->buffers[source].supply;
    for (Station& station : stations_) {
      const int output = links.output(station.number);
      station.input = &buffers_[links.input(station.number)];
      station.output = output == Links::kExit ? nullptr : &buffers_[output];
      station.finishes = !station.output || station.output->entry;
      station.before = Fullness(station.input->places);
      station.after = Fullness(station.output ? station.output->places : 0);
      if (station.finishes) this->last_to_deliver_ = station.number;
    }
  }

  TAKTLINE_INLINE static std::pair<std::int64_t, std::int64_t> levels(const Station& station) {
    return {station.input->parts.size(), station.output ? station.output->parts.size() : 0};
  }

  // The trips from shared places count for the first buffer.
  std::uint32_t path_column(std::size_t clock) const {
    if (clock < kFirstSourceClock) return kPull ? path_.layout.demand : path_.layout.buffers;
    return path_.layout.buffers + supplies_[clock - kFirstSourceClock].buffer;
  }

  bool is_open(const Door& door) const {
    const int number = static_cast<int>(door.buffer);
    if (kPull && number == gates_->exit()) return gates_->takes_demand();
    if (kPull) return gates_->takes_supply(server_waits(number));
    return buffers_[number].parts.size() < buffers_[number].places || server_waits(number);
  }

  void ring_own(std::size_t clock, double now) {
    if (kPull && clock == kDemandClock) {
      gates_->demand(now);
      set_own(clock, now + demand_->next());
    } else if (kShared && clock == kTripClock) {
      const SharedPlaces::Trip trip = shared_->end_trip();
      set_trip_clock(now);
      deliver(*trip.to, trip.part, now);
    } else {
      Supply& raw = supplies_[clock - kFirstSourceClock];
      ++raw.counts[supply(buffers_[raw.buffer], now) ? kAccepted : kLost];
      set_own(clock, now + raw.gaps.next());
    }
  }

  // A raw part arrives. Returns false if it is lost.
  bool supply(Buffer& source, double now) {
    if (kPull) return gates_->supply(now, server_waits(source.number));
    const PartId part = parts_.create(epoch_ + now);
    if (offer(source, part, now)) return true;
    parts_.remove(part);
    return false;
  }

  void idle_failed(Station&) {}
  void before_event(const Clocks&) {}

  TAKTLINE_INLINE void after_event(double now) {
    while (kShared && !unloaded_.empty()) wake(unloaded_.pop(), now);
    if (kPull) gates_->release(now, *this);
  }

  // These two are for the gates.
  bool server_waits(int gate) const { return !buffers_[gate].consumer->idle_servers.empty(); }

  TAKTLINE_INLINE void passed(int gate, double now) {
    if (gate == gates_->exit()) return leave(finished_stock_.pop(), kGood, now);
    Buffer& buffer = buffers_[gate];
    if (buffer.entry) buffer.parts.push(parts_.create(epoch_ + now));
    Station& station = *buffer.consumer;
    if (!station.idle_servers.empty()) vacate(station, *station.idle_servers.pop(), now);
  }

  TAKTLINE_INLINE void leave(PartId part, PlantColumn fate, double now) {
    count_departure(parts_[part].born, fate, now);
    parts_.remove(part);
  }

  TAKTLINE_INLINE void finished(Station& station, Server& server, bool good, double now) {
    if (!good) [[unlikely]] {
      leave(server.part, kScrapped, now);
      if (kPull) gates_->scrap(station.number);
    } else {
      if (kPull) gates_->complete(station.output ? station.output->number : gates_->exit(), now);
      if (!station.output) [[unlikely]] {
        kPull ? finished_stock_.push(server.part) : leave(server.part, kGood, now);
      } else {
        if (!kPlain && station.finishes) count_departure(parts_[server.part].born, kGood, now);
        if (kShared || !offer(*station.output, server.part, now)) [[unlikely]] {
          return block(station, server, now);
        }
      }
    }
    wake(take_next<true>(station, server, now), now);
  }

  // Gives a part to a buffer, if it has a free place or its station an idle server.
  TAKTLINE_INLINE bool offer(Buffer& buffer, PartId part, double now) {
    Station& station = *buffer.consumer;
    if (!kPull && !station.idle_servers.empty()) [[unlikely]] {
      start<false>(station, *station.idle_servers.pop(), part, now);
      return true;
    }
    if (buffer.parts.size() >= buffer.places) return false;
    buffer.waiting -= now;
    buffer.parts.push(part);
    return true;
  }

  // With shared places every finished part comes this way, and `refill` decides where it goes.
  TAKTLINE_INLINE void block(Station& station, Server& server, double now) {
    station.output->held.push(&server);
    rest(station, server, blocked, now);
    if (!kShared) return;
    refill(*station.output, now);
    overflow(*station.output, now);
  }

  // A server that was not working is empty.
  TAKTLINE_INLINE void vacate(Station& station, Server& server, double now) {
    wake(look_for_work(station, server, now), now);
  }

  // Lets an unloaded server, if there is one, and those that it unloads in turn look for work.
  TAKTLINE_INLINE void wake(Server* server, double now) {
    while (server) server = look_for_work(*server->station, *server, now);
  }

  TAKTLINE_INLINE Server* look_for_work(Station& station, Server& server, double now) {
    if (!is_down(server)) return take_next<false>(station, server, now);
    rest(station, server, idle, now);
    return nullptr;
  }

  // An empty server that is up looks for work. Returns the server that this unloads, if any.
  template <bool kWasWorking>
  TAKTLINE_INLINE Server* take_next(Station& station, Server& server, double now) {
    Buffer& buffer = *station.input;
    const bool allowed = !kPull || gates_->take(buffer.number, now);
    PartId part;
    Server* unloaded = nullptr;
    if (allowed && !kShared && !buffer.held.empty() && !is_overfull(buffer)) [[unlikely]] {
      unloaded = buffer.held.pop();
      buffer.parts.push(unloaded->part);
      part = buffer.parts.pop();
    } else if (allowed && !buffer.parts.empty()) [[likely]] {
      buffer.waiting += now;
      part = buffer.parts.pop();
    } else if (!kPull && buffer.endless) {
      part = parts_.create(epoch_ + now);
    } else {
      station.idle_servers.push(&server);
      rest(station, server, idle, now);
      if (kShared) refill(buffer, now);
      return nullptr;
    }
    start<kWasWorking>(station, server, part, now);
    if (kShared) refill(buffer, now);
    return unloaded;
  }

  // Only the pallets that it held at the start can make it so.
  static bool is_overfull(const Buffer& buffer) {
    return !kPlain && !kPull && buffer.parts.size() > buffer.places;
  }

  // Without a control, a part's lead time begins with its first operation.
  template <bool kWasWorking>
  TAKTLINE_INLINE void start(Station& station, Server& server, PartId part, double now) {
    if (!kPlain && !kPull && station.input->entry) parts_[part].born = epoch_ + now;
    server.part = part;
    this->template begin<kWasWorking>(station, server, now);
  }

  // Takes the part off the server that the buffer has blocked for longest.
  PartId unload(Buffer& buffer) {
    Server* server = buffer.held.pop();
    unloaded_.push(server);
    return server->part;
  }

  // Fills a buffer's free places, first from the shared places and then from blocked servers.
  void refill(Buffer& buffer, double now) {
    while (shared_->has_room(buffer)) {
      if (shared_->parked(buffer) > 0) {
        recall(buffer, now);
      } else if (!buffer.held.empty()) {
        buffer.waiting -= now;
        deliver(buffer, unload(buffer), now);
      } else {
        return;
      }
    }
  }

  // Sends one of a buffer's parts from its shared place to the buffer, and gives the place away.
  void recall(Buffer& buffer, double now) {
    const PartId part = shared_->unpark(buffer, now);
    if (shared_->travel() > 0) {
      shared_->begin_trip({&buffer, part, epoch_ + now + shared_->travel()});
      set_trip_clock(now);
    } else {
      deliver(buffer, part, now);
    }
    for (std::size_t step = 0; step < buffers_.size() && !shared_->full(); ++step) {
      overflow(buffers_[(buffer.number + step) % buffers_.size()], now);
    }
  }

  // Moves the part of a server that the buffer blocks into a shared place, if it may have one.
  void overflow(Buffer& buffer, double now) {
    if (buffer.held.empty() || shared_->full() || !shared_->serve(buffer)) return;
    buffer.waiting -= now;
    shared_->park(buffer, unload(buffer), now);
  }

  // A part that already counts as waiting in the buffer reaches the place that it was promised.
  void deliver(Buffer& buffer, PartId part, double now) {
    Station& station = *buffer.consumer;
    if (station.idle_servers.empty()) return buffer.parts.push(part);
    buffer.waiting += now;
    start<false>(station, *station.idle_servers.pop(), part, now);
  }

  void set_trip_clock(double now) {
    const auto& trips = shared_->trips();
    set_own(kTripClock, trips.empty() ? Clocks::kNever : std::max(now, trips.front().end - epoch_));
  }

  void collect_own(double* totals, double now) {
    for (Buffer& buffer : buffers_) {
      const std::size_t outside = kShared ? shared_->parked(buffer) + shared_->on_way(buffer) : 0;
      const double waiting = buffer.take_waiting(buffer.parts.size() + outside, now);
      if (kPull && buffer.entry) continue;  // its gate keeps the accounts
      layout_.of_buffer(totals, buffer.number)[kWaiting] += waiting;
      if (!buffer.entry) totals[kPartTime] += waiting;
    }
    if (kShared) totals[kSharedTime] += shared_->take_occupied(now);
    collect_supplies(supplies_, layout_, totals);
    if (kPull) {
      for (const Station& station : stations_) {
        layout_.of_stage(totals, station.number)[kAtStation] += station.time(working);
      }
      gates_->collect(totals, now);
    }
    for (const Station& station : stations_) {
      totals[kPartTime] += station.time(working);
      if (!station.finishes) totals[kPartTime] += station.time(blocked);
    }
  }

  // Failures, a supply or a demand can keep clocks running, so these alone do not tell.
  void require_motion(double now, bool clocks_stopped, bool) const {
    if (plant_->links.has_loop()) {
      std::vector<int> knot = find_knot(stations_, servers_, kShared ? &*shared_ : nullptr);
      if (!knot.empty()) throw Deadlock(Deadlock::Cause::knot, std::move(knot), epoch_ + now);
    }
    if (clocks_stopped || is_starved_for_good()) {
      std::vector<int> all(stations_.size());
      std::iota(all.begin(), all.end(), 0);
      throw Deadlock(Deadlock::Cause::no_parts, std::move(all), epoch_ + now);
    }
  }

  bool is_starved_for_good() const {
    if (!kPull) return plant_->links.sources().empty() && parts_.empty();
    const auto will_work = [&](const Server& server) {
      return server.activity == working ||
             (server.activity == idle && gates_->will_offer(server.station->input->number));
    };
    return std::ranges::none_of(servers_, will_work) && !gates_->awaits_demand();
  }

  Parts<> parts_;
  std::vector<Buffer> buffers_;
  Fifo<Server*> unloaded_;  // the worklist
  std::vector<Supply> supplies_;
  std::optional<Draws> demand_;
  std::optional<Gates> gates_;
  Fifo<PartId> finished_stock_;  // under pull control, before the exit
  std::optional<SharedPlaces> shared_;
};

}  // namespace taktline::events
