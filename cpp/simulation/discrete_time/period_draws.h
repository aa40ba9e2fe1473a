#pragma once

// Fills a column of a block of periods with draws. For period_kernel.cpp only.

#include "random/xoshiro.h"
#include "simulation/discrete_time/period_kernel.h"

namespace taktline::TAKTLINE_ISA {

// Beyond this, a search in each lane is quicker than a comparison of all lanes with each edge.
constexpr int kMostScannedEdges = 128;
// After so many digits, an edge is still tied with some draw in one block of eight.
constexpr int kLikelyDigits = 12;

TAKTLINE_OPERATOR(Ints, Ints, -)
TAKTLINE_INLINE Ints get(const Counts& counts) { return Ints::load(counts.lane); }
TAKTLINE_INLINE void put(Counts& counts, const Ints& value) { value.store(counts.lane); }

typedef std::uint32_t Unsigned __attribute__((vector_size(8 * kWidth)));
TAKTLINE_LANEWISE(Ints,
                  if_reaches(const Ints& a, std::uint32_t edge, const Ints& yes, const Ints& no),
                  (Unsigned)a.part[i] >= edge ? yes.part[i] : no.part[i])

typedef std::uint16_t LaneBits __attribute__((may_alias));

// if_set gives `yes` in the lanes whose bits are set, and where_equal the bits of `mask` in which a
// and b agree. For AVX-512, GCC would spend one vector operation more on each.
#ifdef __AVX512F__
TAKTLINE_INLINE Ints if_set(const LaneBits& bits, const Ints& yes, Ints no) {
  __mmask16 mask;
  asm("kmovw %1, %0" : "=k"(mask) : "m"(bits));
  no.part[0] =
      (Ints::Register)_mm512_mask_blend_epi32(mask, (__m512i)no.part[0], (__m512i)yes.part[0]);
  return no;
}
TAKTLINE_LANEWISE(Bits, where_equal(const Bits& mask, const Bits& a, const Bits& b),
                  _mm512_ternarylogic_epi64((__m512i)mask.part[i], (__m512i)a.part[i],
                                            (__m512i)b.part[i], 0x90))
#else
constexpr Counts kLaneBit{
    {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768}};
TAKTLINE_LANEWISE(Ints, if_set(const LaneBits& bits, const Ints& yes, const Ints& no),
                  (get(kLaneBit).part[i] & int{bits}) == 0 ? no.part[i] : yes.part[i])
TAKTLINE_INLINE Bits where_equal(const Bits& mask, const Bits& a, const Bits& b) {
  return mask & ~(a ^ b);
}
#endif

TAKTLINE_INLINE bool any_bit(const Bits& bits) {
  Bits filled;
  TAKTLINE_EACH_REGISTER filled.part[i] = (Bits::Register)(bits.part[i] != 0);
  return any(filled);
}

// The block has as many draws as a Stream gives bits at a time. So each call of the generator gives
// every draw the next binary digit of its uniform number, until all have parted from every edge.
// That takes fewer than half of the 32 calls which whole numbers would.
template <int kEdges>
void fill_by_digits(QuantityDraws& law, Counts* out, long stride) {
  static_assert(kPeriodBlock * kCountLanes == 64 * kLanes && kEdges <= kFewEdges);
  Xoshiro generator(law.stream);
  Bits tied[kEdges], reached[kEdges];
  for (int k = 0; k < kEdges; ++k) tied[k] = reached[k] = ~Bits(0);
  for (int place = 0, goal = kLikelyDigits; place < law.digits; goal += 2) {
#pragma GCC unroll 4
    for (const int end = goal < law.digits ? goal : law.digits; place < end; ++place) {
      const Bits digit = generator.next();
      for (int k = 0; k < kEdges; ++k) {
        reached[k] = (tied[k] & digit) | (~tied[k] & reached[k]);
        tied[k] = where_equal(tied[k], digit, law.digit[place][k]);
      }
    }
    Bits open = 0;
    for (int k = 0; k < kEdges; ++k) open = open | tied[k];
    if (!any_bit(open)) break;
  }
  generator.save(law.stream);

  alignas(64) std::uint64_t beyond[kEdges][kLanes];
  Ints value[kEdges + 1];
  for (int k = 0; k < kEdges; ++k) (reached[k] | tied[k]).store(beyond[k]);
  for (int k = 0; k <= kEdges; ++k) value[k] = law.value[k];
#pragma GCC unroll 8
  for (int t = 0; t < kPeriodBlock; ++t) {
    Ints drawn = value[0];
    for (int k = 0; k < kEdges; ++k) {
      drawn = if_set(reinterpret_cast<const LaneBits*>(beyond[k])[t], value[k + 1], drawn);
    }
    put(out[t * stride], drawn);
  }
}

inline void fill_by_numbers(QuantityDraws& law, Counts* out, long stride) {
  const std::int32_t* const value = law.value;
  const std::uint32_t* const edge = law.edge;
  const int edges = law.edges;
  Xoshiro generator(law.stream);
  for (int t = 0; t < kPeriodBlock; ++t) put(out[t * stride], halves_of(generator.next()));
  generator.save(law.stream);
  for (int t = 0; t < kPeriodBlock; ++t) {
    if (edges <= kMostScannedEdges) {
      const Ints uniform = get(out[t * stride]);
      Ints drawn = value[0];
      for (int k = 0; k < edges; ++k) drawn = if_reaches(uniform, edge[k], value[k + 1], drawn);
      put(out[t * stride], drawn);
      continue;
    }
    for (std::int32_t& entry : out[t * stride].lane) {
      const auto uniform = static_cast<std::uint32_t>(entry);
      int reached = 0;
      for (int left = edges + 1; left > 1; left -= left / 2) {
        reached += (uniform >= edge[reached + left / 2 - 1]) * (left / 2);
      }
      entry = value[reached];
    }
  }
}

inline void refill(QuantityDraws& law, Counts* out, long stride) {
  switch (law.edges) {
    case 0:
      for (int t = 0; t < kPeriodBlock; ++t) put(out[t * stride], law.value[0]);
      return;
    case 1:
      return fill_by_digits<1>(law, out, stride);
    case 2:
      return fill_by_digits<2>(law, out, stride);
    case 3:
      return fill_by_digits<3>(law, out, stride);
    case 4:
      return fill_by_digits<4>(law, out, stride);
    default:
      return fill_by_numbers(law, out, stride);
  }
}

}  // namespace taktline::TAKTLINE_ISA
