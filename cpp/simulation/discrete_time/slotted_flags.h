#pragma once

// Sixteen lanes of 32-bit words, and a flag for each. For slotted_kernel.cpp only.

#include "runtime/simd.h"

namespace taktline::TAKTLINE_ISA {

using Words = Lanes<std::uint32_t>;

TAKTLINE_OPERATOR(Words, Words, +)
TAKTLINE_OPERATOR(Words, Words, *)
TAKTLINE_LANEWISE(Words, words_of(const Bits& a), a.part[i])
TAKTLINE_LANEWISE(Single, from_one_to_two(const Words& a), a.part[i] >> 9 | 0x3f800000)

// With AVX-512 the flags stay in mask registers, which GCC does not manage from plain vector code.
// Clang 19 never finishes compiling these operations on masks.
#if defined(__AVX512F__) && !defined(__clang__)

using Flags = __mmask16;

TAKTLINE_INLINE __m512i raw(const Words& a) { return (__m512i)a.part[0]; }

TAKTLINE_INLINE Flags all_lanes() { return 0xffff; }
TAKTLINE_INLINE Flags either(Flags a, Flags b) { return _kor_mask16(a, b); }
TAKTLINE_INLINE Flags without(Flags a, Flags b) { return _kandn_mask16(b, a); }
TAKTLINE_INLINE Flags nonzero(const Words& a) { return _mm512_test_epi32_mask(raw(a), raw(a)); }
TAKTLINE_INLINE Flags below(Flags among, const Words& a, const Words& b) {
  return _mm512_mask_cmplt_epu32_mask(among, raw(a), raw(b));
}
TAKTLINE_INLINE Flags below(Flags among, const Single& a, const Single& b) {
  return _mm512_mask_cmp_ps_mask(among, a.part[0], b.part[0], _CMP_LT_OQ);
}
TAKTLINE_LANEWISE(Words, pick(Flags flags, const Words& yes, const Words& no),
                  _mm512_mask_blend_epi32(flags, raw(no), raw(yes)))
TAKTLINE_LANEWISE(Words, one_more(Flags flags, const Words& a),
                  _mm512_mask_add_epi32(raw(a), flags, raw(a), raw(1)))
TAKTLINE_LANEWISE(Words, one_less(Flags flags, const Words& a),
                  _mm512_mask_sub_epi32(raw(a), flags, raw(a), raw(1)))
TAKTLINE_LANEWISE(Words, plus(Flags flags, const Words& a, std::uint32_t b),
                  _mm512_mask_add_epi32(raw(a), flags, raw(a), raw(b)))
TAKTLINE_LANEWISE(Single, plus(Flags flags, const Single& a, const Single& b),
                  _mm512_mask_add_ps(a.part[0], flags, a.part[0], b.part[0]))

#else

using Flags = Words;  // each lane all ones or all zeros

TAKTLINE_INLINE Flags all_lanes() { return ~0u; }
TAKTLINE_LANEWISE(Flags, either(const Flags& a, const Flags& b), a.part[i] | b.part[i])
TAKTLINE_LANEWISE(Flags, without(const Flags& a, const Flags& b), a.part[i] & ~b.part[i])
TAKTLINE_LANEWISE(Flags, nonzero(const Words& a), a.part[i] != 0)
TAKTLINE_LANEWISE(Flags, below(const Flags& among, const Words& a, const Words& b),
                  among.part[i] & (Words::Register)(a.part[i] < b.part[i]))
TAKTLINE_LANEWISE(Flags, below(const Flags& among, const Single& a, const Single& b),
                  among.part[i] & (Words::Register)(a.part[i] < b.part[i]))
TAKTLINE_LANEWISE(Words, pick(const Flags& flags, const Words& yes, const Words& no),
                  (flags.part[i] & yes.part[i]) | (~flags.part[i] & no.part[i]))
TAKTLINE_LANEWISE(Words, one_more(const Flags& flags, const Words& a), a.part[i] - flags.part[i])
TAKTLINE_LANEWISE(Words, one_less(const Flags& flags, const Words& a), a.part[i] + flags.part[i])
TAKTLINE_LANEWISE(Words, plus(const Flags& flags, const Words& a, std::uint32_t b),
                  a.part[i] + (flags.part[i] & b))
TAKTLINE_LANEWISE(Single, plus(const Flags& flags, const Single& a, const Single& b),
                  a.part[i] + (Single::Register)(flags.part[i] & (Words::Register)b.part[i]))

#endif

}  // namespace taktline::TAKTLINE_ISA
