#pragma once

// Eight lanes of doubles or 64-bit words, in as many registers as the instruction set needs.
// For *_kernel.cpp only.

#include <cstdint>

#include "runtime/row.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace taktline::TAKTLINE_ISA {

#if defined(__AVX512F__)
constexpr int kWidth = 8;
#elif defined(__AVX2__)
constexpr int kWidth = 4;
#else
constexpr int kWidth = 2;
#endif
constexpr int kRegisters = kLanes / kWidth;

#define TAKTLINE_EACH_REGISTER _Pragma("GCC unroll 4") for (int i = 0; i < kRegisters; ++i)

template <class Scalar>
struct Lanes {
  typedef Scalar Register __attribute__((vector_size(8 * kWidth)));
  Register part[kRegisters];

  Lanes() = default;
  TAKTLINE_INLINE Lanes(Scalar value) { TAKTLINE_EACH_REGISTER part[i] = value - Register{}; }

  TAKTLINE_INLINE static Lanes load(const Scalar* from) {
    Lanes result;
    TAKTLINE_EACH_REGISTER result.part[i] = reinterpret_cast<const Register*>(from)[i];
    return result;
  }
  TAKTLINE_INLINE void store(Scalar* to) const {
    TAKTLINE_EACH_REGISTER reinterpret_cast<Register*>(to)[i] = part[i];
  }
};

using Real = Lanes<double>;
using Bits = Lanes<std::uint64_t>;
using Mask = Bits;  // each lane all ones or all zeros
// The same registers as sixteen lanes of half the width.
using Single = Lanes<float>;
using Ints = Lanes<std::int32_t>;

#define TAKTLINE_LANEWISE(Result, signature, expression)                    \
  TAKTLINE_INLINE Result signature {                                        \
    Result result;                                                          \
    TAKTLINE_EACH_REGISTER result.part[i] = (Result::Register)(expression); \
    return result;                                                          \
  }
#define TAKTLINE_OPERATOR(Result, Operand, op) \
  TAKTLINE_LANEWISE(Result, operator op(const Operand& a, const Operand& b), a.part[i] op b.part[i])

TAKTLINE_OPERATOR(Real, Real, +)
TAKTLINE_OPERATOR(Real, Real, -)
TAKTLINE_OPERATOR(Real, Real, *)
TAKTLINE_OPERATOR(Real, Real, /)
TAKTLINE_OPERATOR(Mask, Real, <)
TAKTLINE_OPERATOR(Bits, Bits, +)
TAKTLINE_OPERATOR(Bits, Bits, &)
TAKTLINE_OPERATOR(Bits, Bits, |)
TAKTLINE_OPERATOR(Bits, Bits, ^)
TAKTLINE_LANEWISE(Bits, operator~(const Bits & a), ~a.part[i])
TAKTLINE_LANEWISE(Bits, operator<<(const Bits & a, int n), a.part[i] << n)
TAKTLINE_LANEWISE(Bits, operator>>(const Bits & a, int n), a.part[i] >> n)
TAKTLINE_LANEWISE(Bits, bits_of(const Real& a), a.part[i])
TAKTLINE_LANEWISE(Real, real_from(const Bits& a), a.part[i])
TAKTLINE_LANEWISE(Real, max(const Real& a, const Real& b),
                  b.part[i] < a.part[i] ? a.part[i] : b.part[i])
TAKTLINE_LANEWISE(Real, min(const Real& a, const Real& b),
                  a.part[i] < b.part[i] ? a.part[i] : b.part[i])

TAKTLINE_OPERATOR(Single, Single, +)
TAKTLINE_OPERATOR(Single, Single, -)
TAKTLINE_OPERATOR(Single, Single, *)
TAKTLINE_OPERATOR(Ints, Ints, +)
TAKTLINE_OPERATOR(Ints, Ints, &)
TAKTLINE_LANEWISE(Ints, operator>>(const Ints & a, int n), a.part[i] >> n)
TAKTLINE_LANEWISE(Ints, halves_of(const Bits& a), a.part[i])
TAKTLINE_LANEWISE(Ints, bits_of_single(const Single& a), a.part[i])
TAKTLINE_LANEWISE(Single, single_from(const Ints& a), a.part[i])
TAKTLINE_LANEWISE(Single, to_single(const Ints& a),
                  __builtin_convertvector(a.part[i], Single::Register))
TAKTLINE_LANEWISE(Single, at_most_one(const Single& a), a.part[i] < 1.0f ? a.part[i] : 1.0f)
TAKTLINE_LANEWISE(Single,
                  if_below(const Single& a, const Single& b, const Single& yes, const Single& no),
                  a.part[i] < b.part[i] ? yes.part[i] : no.part[i])

// Stores `factor` times the sixteen lanes in two rows.
TAKTLINE_INLINE void store_pair(Row* rows, const Single& value, double factor) {
  auto* to = reinterpret_cast<Real::Register*>(rows);
  TAKTLINE_EACH_REGISTER {
#if defined(__AVX2__) && !defined(__AVX512F__)  // where GCC 12 would copy through the stack
    to[2 * i] = _mm256_cvtps_pd(_mm256_castps256_ps128(value.part[i])) * factor;
    to[2 * i + 1] = _mm256_cvtps_pd(_mm256_extractf128_ps(value.part[i], 1)) * factor;
#else
    typedef double Wide __attribute__((vector_size(16 * kWidth), aligned(8), may_alias));
    reinterpret_cast<Wide*>(to)[i] = __builtin_convertvector(value.part[i], Wide) * factor;
#endif
  }
}

// `value` in the lanes of `mask`, zero in the others.
TAKTLINE_INLINE Real where(const Mask& mask, const Real& value) {
  return real_from(mask & bits_of(value));
}

TAKTLINE_INLINE Real select(const Mask& mask, const Real& yes, const Real& no) {
  return real_from((mask & bits_of(yes)) | (~mask & bits_of(no)));
}

TAKTLINE_INLINE bool any(const Mask& mask) {
  Mask::Register merged{};
  TAKTLINE_EACH_REGISTER merged |= mask.part[i];
#if defined(__AVX512F__)
  return _mm512_movepi64_mask((__m512i)merged) != 0;
#elif defined(__AVX2__)
  return _mm256_movemask_pd((__m256d)merged) != 0;
#else
  return (merged[0] | merged[1]) != 0;
#endif
}

// One bit for each lane.
TAKTLINE_INLINE unsigned lanes_of(const Mask& mask) {
  unsigned bits = 0;
  TAKTLINE_EACH_REGISTER {
#if defined(__AVX512F__)
    const unsigned own = _mm512_movepi64_mask((__m512i)mask.part[i]);
#elif defined(__AVX2__)
    const unsigned own = _mm256_movemask_pd((__m256d)mask.part[i]);
#else
    const auto own = static_cast<unsigned>((mask.part[i][0] & 1) | (mask.part[i][1] & 2));
#endif
    bits |= own << (kWidth * i);
  }
  return bits;
}

TAKTLINE_INLINE bool any_negative(const Single& a) {
  Bits signs;
  TAKTLINE_EACH_REGISTER signs.part[i] = (Bits::Register)(a.part[i] < 0.0f);
  return any(signs | (signs << 32));
}

TAKTLINE_INLINE Real sqrt(Real a) {
  TAKTLINE_EACH_REGISTER {
    for (int k = 0; k < kWidth; ++k) a.part[i][k] = __builtin_sqrt(a.part[i][k]);
  }
  return a;
}

TAKTLINE_INLINE Single sqrt(Single a) {
  TAKTLINE_EACH_REGISTER {
    for (int k = 0; k < 2 * kWidth; ++k) a.part[i][k] = __builtin_sqrtf(a.part[i][k]);
  }
  return a;
}

// The lanes value(0) to value(7).
template <class Value>
TAKTLINE_INLINE Real gather(const Value& value) {
  Real result;
  TAKTLINE_EACH_REGISTER {
    Real::Register gathered{};
    for (int k = 0; k < kWidth; ++k) gathered[k] = value(i * kWidth + k);
    result.part[i] = gathered;
  }
  return result;
}

TAKTLINE_INLINE Real load(const Row& row) { return Real::load(row.lane); }
TAKTLINE_INLINE void store(Row& row, const Real& value) { value.store(row.lane); }
TAKTLINE_INLINE void add(Row& row, const Real& value) { store(row, load(row) + value); }

}  // namespace taktline::TAKTLINE_ISA
