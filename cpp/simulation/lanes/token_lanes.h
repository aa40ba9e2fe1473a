#pragma once

// The lanes in which the token kernel takes a step, and where each finds its tokens in a ring.
// For token_kernel.cpp only.

#include "runtime/simd.h"
#include "simulation/lanes/token_kernel.h"

namespace taktline::TAKTLINE_ISA {

// Without scrap all lanes move in step, and the first lane's counts serve all.
struct AllLanes {
  TAKTLINE_INLINE bool can_take(const Step& step, const Mask&) const {
    for (const Arc& arc : step.awaits) {
      if (arc.tokens->given[0] - arc.tokens->taken[0] < arc.count) return false;
    }
    for (const Arc& arc : step.makes) {
      if (arc.tokens->given[0] - arc.tokens->taken[0] + arc.count > arc.tokens->most) return false;
    }
    return true;
  }

  TAKTLINE_INLINE Mask mask() const { return ~Mask(0); }
  TAKTLINE_INLINE Real only(const Real& value) const { return value; }
  TAKTLINE_INLINE AllLanes among(const Mask&) const { return {}; }
  TAKTLINE_INLINE static std::uint32_t count(const Arc& arc) { return arc.count; }

  TAKTLINE_INLINE Real peek(const Tokens& tokens, const Row* ring, std::uint32_t k) const {
    return load(ring[(tokens.taken[0] + k) & tokens.mask]);
  }
  TAKTLINE_INLINE void put(Tokens& tokens, Row* ring, std::uint32_t k, const Real& value) const {
    store(ring[(tokens.given[0] + k) & tokens.mask], value);
  }
  TAKTLINE_INLINE void advance(std::uint32_t* counts, std::uint32_t by) const { counts[0] += by; }
};

// If all steps handle single parts, a sweep that takes them all leaves as many tokens everywhere as
// it found. From then on every sweep does, and nothing needs to be checked or counted but `sweeps`.
struct SteadyLanes : AllLanes {
  TAKTLINE_INLINE bool can_take(const Step&, const Mask&) const { return true; }
  TAKTLINE_INLINE SteadyLanes among(const Mask&) const { return *this; }
  TAKTLINE_INLINE static std::uint32_t count(const Arc&) { return 1; }

  TAKTLINE_INLINE Real peek(const Tokens& tokens, const Row* ring, std::uint32_t) const {
    return tokens.mask == 0 ? load(*ring) : AllLanes::peek(tokens, ring, sweeps);
  }
  TAKTLINE_INLINE void put(Tokens& tokens, Row* ring, std::uint32_t, const Real& value) const {
    tokens.mask == 0 ? store(*ring, value) : AllLanes::put(tokens, ring, sweeps, value);
  }
  TAKTLINE_INLINE void advance(std::uint32_t*, std::uint32_t) const {}

  std::uint32_t sweeps = 0;
};

// Scrap sets the lanes apart. The rings have spare rows for the values of those that sit a step
// out.
struct SomeLanes {
  TAKTLINE_INLINE bool can_take(const Step& step, const Mask& owing) {
    owing.store(on);
    for (const Arc& arc : step.awaits) {
      const Tokens& tokens = *arc.tokens;
      for (int lane = 0; lane < kLanes; ++lane) {
        on[lane] &= std::uint64_t{0} - (tokens.given[lane] - tokens.taken[lane] >= arc.count);
      }
    }
    for (const Arc& arc : step.makes) {
      const Tokens& tokens = *arc.tokens;
      const std::uint32_t most = tokens.most - arc.count;
      for (int lane = 0; lane < kLanes; ++lane) {
        on[lane] &= std::uint64_t{0} - (tokens.given[lane] - tokens.taken[lane] <= most);
      }
    }
    return any(mask());
  }

  TAKTLINE_INLINE Mask mask() const { return Mask::load(on); }
  TAKTLINE_INLINE Real only(const Real& value) const { return where(mask(), value); }
  TAKTLINE_INLINE SomeLanes among(const Mask& chosen) const {
    SomeLanes fewer;
    (mask() & chosen).store(fewer.on);
    return fewer;
  }
  TAKTLINE_INLINE static std::uint32_t count(const Arc& arc) { return arc.count; }

  // A ring of one row is at the same place in all lanes.
  TAKTLINE_INLINE Real peek(const Tokens& tokens, const Row* ring, std::uint32_t k) const {
    if (tokens.mask == 0) return load(*ring);
    return gather(
        [&](int lane) { return ring[(tokens.taken[lane] + k) & tokens.mask].lane[lane]; });
  }
  TAKTLINE_INLINE void put(Tokens& tokens, Row* ring, std::uint32_t k, const Real& value) const {
    if (tokens.mask == 0) return store(*ring, select(mask(), value, load(*ring)));
    Row values;
    store(values, value);
    for (int lane = 0; lane < kLanes; ++lane) {
      ring[(tokens.given[lane] + k) & tokens.mask].lane[lane] = values.lane[lane];
    }
  }
  TAKTLINE_INLINE void advance(std::uint32_t* counts, std::uint32_t by) const {
    for (int lane = 0; lane < kLanes; ++lane)
      counts[lane] += by & static_cast<std::uint32_t>(on[lane]);
  }

  alignas(64) std::uint64_t on[kLanes];
};

}  // namespace taktline::TAKTLINE_ISA
