#pragma once

#include <deque>
#include <span>
#include <vector>

#include "simulation/plant/count.h"
#include "simulation/plant/event_state.h"

// The places, links and limits of one replication of a plant, and the parts that wait in them.
namespace taktline::graph {

using events::PartId;
using events::Server;

struct Place;
struct Link;

struct Part {
  double born;            // these two count from the start of the run
  double ready;           // when it became ready to leave its place; on a belt, when it is due
  PartId next;            // in its queue or its batch
  std::uint32_t holder;   // at a station, the clock of the server that it blocks
  std::uint32_t job;      // kept up only if the plant has products
  std::uint32_t boarded;  // on a belt, the event that put it there
};
using Parts = events::Parts<Part>;

// Parts in the order of their coming, chained through the pool.
struct Queue {
  TAKTLINE_INLINE void push(PartId part, Parts& parts) {
    if (size++ == 0) {
      head = part;
    } else {
      parts[tail].next = part;
    }
    tail = part;
  }

  TAKTLINE_INLINE PartId pop(const Parts& parts) {
    --size;
    return std::exchange(head, parts[head].next);
  }

  PartId head = 0, tail = 0;
  std::uint32_t size = 0;
};

struct Limit {
  std::int64_t room;
  std::vector<Place*> members;
  std::vector<Link*> gates;  // the links on which a part must wait for it
  // Whether parts that wait at different gates must be ranked. Room that comes free is then held
  // back, until all other parts have moved.
  bool contested = false;
  std::int64_t held_back = 0;
};
using Limits = std::span<Limit* const>;

// The parts that are ready to leave a place by one branch of its route, longest first.
struct Way {
  Queue queue;
  bool gathered = false;  // whether its parts always queue, for their destinations to take them
  bool watched = false;   // whether a station that reserves must be told when one goes elsewhere
  std::span<Link> links;  // the first that is open is taken
  Place* origin = nullptr;
  double below = 1;  // it is drawn by the numbers up to this
};

// One routing: the first way of each piece that comes of a part.
using Pieces = std::vector<Way*>;

// What a station or a buffer takes its parts from. An assembly has one for each kind of piece.
struct Input {
  std::span<Link* const> links;  // by rank
  std::uint32_t quantity = 1;
  std::int64_t reserved = 0;  // places for parts that are still in work
};

// The limits that a part on a link enters and leaves, and those that it enters by a reservation.
struct Crossing {
  Limits enters, leaves, claimed;
};

struct Link {
  Place* to;
  Way* way;
  const Crossing* limits;
  int rank : 30;
  bool limited : 1;  // whether it enters or leaves a limit
  bool claims : 1;   // whether its origin reserves the place before it starts
  int input_number;

  Input& input() const;
};

enum class Kind : std::uint8_t { buffer, station, exit, scrap, belt, supply, endless };

struct alignas(64) Place {
  // As much room or stock as no run uses up.
  static constexpr std::int64_t kPlenty = std::int64_t{1} << 60;

  // The parts that it would take at once: its free places or idle servers, less those that are
  // reserved. It is not above 0 while a belt stands, nor ever at a station that gathers.
  std::int64_t room = 0;
  Kind kind = Kind::buffer;
  bool gathers = false;    // it assembles, works in batches or reserves, and so takes parts itself
  bool claimed = false;    // a station before it reserves
  bool intricate = false;  // either of these
  bool splits = false;     // an operation gives several parts or pieces, or ends a reservation
  bool awake = false;
  bool draws = false;  // whether it has branches to draw from, or is `by_job`
  bool timed = true;
  std::span<Link* const> feeders;  // those of all its inputs
  Way* way = nullptr;              // the first
  events::Station* station = nullptr;
  // A buffer's parts, or the idle servers of a station that lack only a place to reserve.
  Count count;

  // Single parts need nothing of the rest, which lies beyond the first cache line.
  Draws* chance = nullptr;
  bool by_job = false;  // whether it has several routings, or is a station on a route
  int number = 0;
  std::span<Way> ways;
  std::vector<Pieces> routings;
  std::span<Input> inputs;
  Limits limits;          // all that it is under
  Limits kit_limits;      // those that a part enters by being assembled here
  std::size_t clock = 0;  // of a belt or a batch

  PlantSpec::Batch batch{1, 1, 0};
  bool assembles = false, reserves = false;
  bool ripe = false;  // whether the events of this moment are over, so that a batch may be short
  double barred_since = 0;

  std::uint64_t changes_at_loss = 0;  // the moves and repairs before a supply last lost a part
  std::uint64_t losses_in_a_row = 0;

  Queue in_transit;
  double transit = 0;
  double stood = 0, stopped_at = 0;  // a belt's stops that are over, and the start of this one
  std::uint32_t restarted = 0;       // the event that ended the last of those stops
  double last_due = -1;              // the `ready` of the part that last reached its end
  bool accumulating = true, standing = false;
  bool closed = false;  // it stands, or its next part is at the end already
};

inline Input& Link::input() const { return to->inputs[input_number]; }

TAKTLINE_INLINE std::int64_t room_in(Limits limits) {
  std::int64_t room = Place::kPlenty;
  for (const Limit* limit : limits) room = std::min(room, limit->room);
  return room;
}

// Owns the flat arrays that the spans above point into.
class Graph {
 public:
  Graph(const PlantSpec& plant, std::vector<events::Station>& stations, const Source& source);
  Graph(const Graph&) = delete;

  std::vector<Place> places;  // the stations, the buffers, and last the exit and the scrap
  std::vector<Way> ways;
  std::vector<Limit> limits;
  Parts parts;

  std::span<Place> held_places() { return {places.data(), places.size() - 2}; }

 private:
  void add_places(const PlantSpec& plant, std::vector<events::Station>& stations);
  void add_links(const PlantSpec& plant, const Source& source);
  void add_inputs(const PlantSpec& plant);
  void add_limits(const PlantSpec& plant);
  Limits keep(std::vector<Limit*> list);

  std::vector<Link> links_;
  std::vector<Link*> feeders_;
  std::vector<Input> inputs_;
  std::deque<std::vector<Limit*>> limit_lists_;
  std::deque<Crossing> crossings_{1};  // the first is for the links that cross nothing
  std::deque<Draws> chances_;
};

}  // namespace taktline::graph
