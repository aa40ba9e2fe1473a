#pragma once

#include <cstdint>

#include "simulation/lanes/lane_kernel.h"
#include "simulation/plant/tasks/task_draws.h"

// The recursion for departure times in a plant without choices or merges, as a timed event graph.
//
// Parts, free places, free servers and the room in a limit are tokens, each with the time from
// which it is there. A step takes its tokens in the order of their coming, happens when the last of
// them is there, and gives tokens in turn. So steps can be computed in any order, without a clock.
namespace taktline {

// Tokens in a ring, in eight replications.
struct Tokens {
  Row* times;
  Row* births;    // null unless the tokens are parts whose lead time counts
  Row* products;  // null unless they are parts that have started, in a plant with products
  double transit;
  std::uint32_t column;  // of the critical path's row, for that ride
  std::uint32_t mask;
  std::uint32_t most;  // the steps that give parts run ahead of those that take them by so many
  std::uint32_t taken[kLanes], given[kLanes];
  Row waited;  // by the parts that were taken, their transit included
};

struct Arc {
  Tokens* tokens;
  std::uint32_t count;
};

struct Arcs {
  const Arc *first, *last;

  TAKTLINE_INLINE const Arc* begin() const { return first; }
  TAKTLINE_INLINE const Arc* end() const { return last; }
};

// What a station has in a plant with products.
struct StationProducts {
  Row last;                // the product of its last operation, or -1
  Row setup;               // a total
  Draws** times;           // by product
  TaskDraws* changeovers;  // null if it needs none
  JobOrder* orders;        // of a source, one for each lane
};

// The start of an operation, or the move of a part into a buffer or to the exit.
struct Step {
  enum class Kind { operation, move, exit };

  Row latest;                      // the end of its last operation
  Row occupied, starved, blocked;  // totals of a station; occupied is working, down or set-up
  Row arrived, accepted, lost;     // the latest raw part of a supply, and its totals
  Kind kind;
  // The arcs stand in one array in this order, so that `takes` spans the next four, and `awaits`
  // the next five.
  Arcs takes, awaits;
  Arcs servers;  // the pieces of its last operation have left
  Arcs parts;    // the first gives the birth
  Arcs places;   // in its buffer, and in limits
  Arcs onward;   // in the buffer after a station, if this step also moves the part there
  Arcs claims;   // the room that it reserves, which the next step will take
  Arcs frees;    // what it gives as it happens
  Arcs makes;    // the parts that it gives at its end
  LaneWork work;
  StationProducts* products;
  Draws* gaps;  // of a supply; a station has them if its supply has no place to wait
  std::uint32_t supply_column;  // of the critical path's row
  std::uint32_t batch;
  // Whether it takes one part, frees one place, and awaits nothing else but one place onward.
  bool in_chain;
  bool starts_parts;  // whether lead times begin here
  bool timed;         // whether the parts that it scraps count
};

struct TokenPlant {
  Row owed;                       // the parts that are still to leave
  Row good, scrapped, lead_time;  // totals
  Row* product_totals;            // by product and ProductColumn; null if there are no products
  bool times_pieces;              // whether the products' WIP is more than their lead times tell
  bool products_in_step;          // whether all lanes are always at the same product
  Step* steps;
  int step_count;
  bool scraps;
  bool single;  // whether every arc is for one token
  // If not null, it is called with each row of lead times. Lanes without one have a negative value.
  void (*record)(void* engine, const Row& lead_times);
  void* engine;
  LaneLog* log;  // null unless the critical path is followed
};

// Takes steps until no lane owes a part. Returns false if none could be taken.
TAKTLINE_KERNEL(bool take_steps(TokenPlant& plant))

}  // namespace taktline
