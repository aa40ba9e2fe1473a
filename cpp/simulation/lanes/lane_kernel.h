#pragma once

#include <cstdint>

#include "random/draws.h"

namespace taktline {

// Parts are sampled, and then sent down the line, in blocks of this many.
constexpr int kBlock = 32;

struct LaneFailure {
  Row uptime_left;
  Draws* uptime;
  Draws* repair;
};

// What is random at a single-server station.
struct LaneWork {
  Draws* work;
  Draws* chance;
  LaneFailure* failures;
  int failure_count;
  double scrap, rework;
};

// A single-server station and the buffer before it, in eight replications.
struct LaneStation : LaneWork {
  Row departed;                                   // when the latest part left it
  Row occupied, down, starved, blocked, waiting;  // totals; occupied is working or down
  // When the last `places + 1` parts left it. The next part finds room once the oldest of them has.
  // An unlimited buffer has no ring.
  Row* ring;
  std::uint32_t ring_size;
  std::uint32_t oldest[kLanes];  // without scrap the lanes move in step, and the first serves all
  Row* time;                     // for each part of the block: its work and the repairs during it
  Row* passes;                   // with scrap: a mask of the lanes where the part goes on from here
};

constexpr std::uint64_t kNoLimit = ~std::uint64_t{0};
constexpr int kLaneTail = 100;  // a multiple of 4

// When each of the latest parts did something: part k in rows[k & mask]. No rows if no one asks.
struct LaneRing {
  Row* rows;
  std::uint64_t mask;
};

// A card loop: a part passes its first gate no sooner than the part `lag` ahead freed its card.
struct LaneBound {
  LaneRing freed;
  std::uint64_t lag;
};

struct LaneGate {
  Row stock, queue;                   // totals of the waits before it and after it
  LaneRing reached, passed, started;  // the last is for the station after it
  const LaneBound* bounds;
  int bound_count;
  std::uint64_t places;  // of the buffer that it lies in
};

struct LaneControl {
  Row latest_order;
  Row backordered, turned_away, backlog, span, tail[kLaneTail];  // totals
  LaneGate* gates;
  LaneRing ordered;
  Draws* demand;  // null if finished parts leave at once
  std::uint64_t most_backlog;
  std::uint64_t part;  // the number of the next
};

TAKTLINE_INLINE void shift_back(Row& times, const Row& origin) {
  for (int lane = 0; lane < kLanes; ++lane) times.lane[lane] -= origin.lane[lane];
}

struct LaneLine {
  Row arrived;                // when the latest part came from a random supply
  Row good, part_time, lost;  // totals
  Row lead_time[kBlock];      // of the latest block
  LaneStation* stations;
  int station_count;
  bool scraps;
  Draws* supply;         // null if the first station never starves
  LaneControl* control;  // with one, no station scraps, and the gates hold all the rings
};

// Sends up to kBlock more parts down the line in every lane.
TAKTLINE_KERNEL(void run_block(LaneLine& line, int parts))

}  // namespace taktline
