#pragma once

#include <cstdint>

#include "random/draws.h"
#include "simulation/plant/station_draws.h"
#include "simulation/plant/totals.h"

namespace taktline {

// Parts are sampled, and then sent down the line, in blocks of this many.
constexpr int kBlock = 32;

struct LaneFailure {
  Row uptime_left;
  Row next_uptime, next_repair;  // drawn ahead, so that a failure need not wait for the memory
  LaneFailureDraws* draws;       // of each lane
};

// The causes of the times in a stretch of a run. Entry n notes when an operation, a ride or a wait
// for an arrival started, and the time of its end then has n in its lowest bits. Those bits travel
// through every maximum, so each start names its cause. There is no entry 0.
constexpr std::uint64_t kLastEntry = (1 << 18) - 1;

struct LaneLog {
  Row* starts;
  std::uint32_t* columns;  // of the path's row
  std::uint32_t latest;
};

// The sums from which a station's `Luck` is worked out.
struct LaneLuck {
  Row parts, scrapped;
  Row capped[kStopLengths];  // the repairs
  double caps[kStopLengths];
};

// What is random at a station.
struct LaneWork {
  LaneLuck* luck;
  Draws* work;
  Draws* chance;
  LaneFailure* failures;
  int failure_count;
  double scrap, rework;
  std::uint32_t number;  // of the station in the plant
};

// A part on a server that is not the next to come free.
struct LaneSlot {
  Row finish;
  Row passes;  // with scrap: a mask of the lanes where the part is good
};

// A station and the buffer before it, in eight replications.
struct LaneStation : LaneWork {
  Row departed;                             // when the latest part left it
  Row occupied, starved, blocked, waiting;  // totals; occupied is working or down
  // When the last `places + 1` parts left it. A part finds room once the one so far ahead has. An
  // unlimited buffer has no ring.
  Row* ring;
  std::uint32_t ring_size;
  // The places in it for the next part to leave, and for the next to come. Without scrap the lanes
  // move in step, and the first serves all.
  std::uint32_t leaving[kLanes], coming[kLanes];
  Row* time;                // for each part of the block: its work and the repairs during it
  Row* passes;              // with scrap: a mask of the lanes where the part is good
  LaneStation* blocked_by;  // the next station, if that has a ring
  LaneSlot* slots;          // one for each server but one
  int slot_count;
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

// A new origin of time. Only the bits that are `kept` of each time stay, so that none names an
// entry of an old log.
struct LaneOrigin {
  LaneOrigin(const Row& origin, bool is_tracing)
      : time(origin), kept(is_tracing ? ~kLastEntry : ~std::uint64_t{0}) {}

  Row time;
  std::uint64_t kept;
};

TAKTLINE_INLINE void shift_back(Row& times, const LaneOrigin& origin) {
  for (int lane = 0; lane < kLanes; ++lane) {
    const double time = times.lane[lane] - origin.time.lane[lane];
    times.lane[lane] =
        __builtin_bit_cast(double, __builtin_bit_cast(std::uint64_t, time) & origin.kept);
  }
}

// A long line does not fit into the processor's cache, so a block goes down it in legs. On each,
// part k gets up to the station `ends[k]`. The first parts get further, since they make room for
// the rest.
struct LaneLeg {
  int ends[kBlock];
};

struct LaneLine {
  Row arrived;                          // when the latest part came from a random supply
  Row good, part_time, lost;            // totals; the second only under a control
  Row born[kBlock], lead_time[kBlock];  // of the latest block
  LaneStation* stations;
  int station_count;
  const LaneLeg* legs;
  int leg_count;
  bool scraps;
  Draws* supply;         // null if the first station never starves
  LaneControl* control;  // with one, no station scraps, and the gates hold all the rings
  LaneLog* log;          // null unless the critical path is followed
  std::uint32_t supply_column, demand_column;  // of the path's row
};

// Sends up to kBlock more parts down the line in every lane.
TAKTLINE_KERNEL(void run_block(LaneLine& line, int parts))

}  // namespace taktline
