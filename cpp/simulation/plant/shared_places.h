#pragma once

#include <vector>

#include "simulation/plant/count.h"
#include "simulation/plant/event_state.h"

namespace taktline::events {

// The places that several buffers overflow into, and the parts on their way from there.
//
// A finished part takes one of its buffer's own places, or else a shared one, or else blocks its
// server. An own place that comes free is reserved for a part of that buffer from the shared
// places. The shared place then goes to the first blocked server, looking from that buffer on.
class SharedPlaces {
 public:
  struct Trip {
    Buffer* to;
    PartId part;
    double end;  // counted from the start of the run
  };

  explicit SharedPlaces(const PlantSpec& plant) : plant_(plant), overflow_(plant.buffers.size()) {}

  double travel() const { return plant_.shared->travel; }
  bool full() const { return static_cast<std::uint64_t>(taken_.value) == plant_.shared->places; }
  bool serve(const Buffer& buffer) const { return plant_.buffers[buffer.number].overflows; }

  // The parts of a buffer that are in shared places, and those that travel from there.
  std::uint32_t parked(const Buffer& buffer) const { return overflow_[buffer.number].parts.size(); }
  std::uint32_t on_way(const Buffer& buffer) const { return overflow_[buffer.number].on_way; }

  // Whether it has a place that is neither taken nor reserved. An idle server counts as a place.
  bool has_room(const Buffer& buffer) const {
    const std::uint64_t taken = buffer.parts.size() + on_way(buffer);
    const std::uint64_t idle_servers = buffer.consumer->idle_servers.size();
    return taken < idle_servers || taken - idle_servers < buffer.places;
  }

  void park(const Buffer& buffer, PartId part, double now) {
    overflow_[buffer.number].parts.push(part);
    taken_.add(1, now);
  }

  PartId unpark(const Buffer& buffer, double now) {
    taken_.add(-1, now);
    return overflow_[buffer.number].parts.pop();
  }

  // All trips take equally long, so they end in the order in which they began.
  const Fifo<Trip>& trips() const { return trips_; }

  void begin_trip(const Trip& trip) {
    ++overflow_[trip.to->number].on_way;
    trips_.push(trip);
  }

  Trip end_trip() {
    --overflow_[trips_.front().to->number].on_way;
    return trips_.pop();
  }

  // The time that parts have spent in shared places since the last call.
  double take_occupied(double now) { return taken_.collect(now); }

 private:
  struct Overflow {
    Fifo<PartId> parts;
    std::uint32_t on_way = 0;
  };

  const PlantSpec& plant_;
  std::vector<Overflow> overflow_;  // of each buffer
  Fifo<Trip> trips_;
  Count taken_;
};

}  // namespace taktline::events
