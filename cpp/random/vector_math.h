#pragma once

// Elementary functions from additions, multiplications and divisions alone, so that they give the
// same bits on every processor. In double precision, relative errors are below 1e-11. For
// *_kernel.cpp only.

#include "runtime/simd.h"

namespace taktline::TAKTLINE_ISA {

constexpr double kLog2 = 0.6931471805599453;
constexpr std::uint64_t kOneBits = 0x3ff0000000000000;

// A power series in x, with its coefficients from the constant term up.
template <class Scalar, class... Rest>
TAKTLINE_INLINE Lanes<Scalar> series(const Lanes<Scalar>& x, Scalar first, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return first;
  } else {
    return first + x * series(x, rest...);
  }
}

// For positive normal x. With x = 2^e m and m within a factor sqrt(2) of 1,
// log x = e log 2 + 2 atanh((m - 1) / (m + 1)).
TAKTLINE_INLINE Real log(const Real& x) {
  constexpr std::uint64_t kRootHalfBits = 0x3fe6a09e667f3bcd;
  const Bits shifted = bits_of(x) + (kOneBits - kRootHalfBits);
  const Real e = real_from((shifted >> 52) | bits_of(0x1p52)) - (0x1p52 + 1023);
  const Real m = real_from((shifted & 0x000fffffffffffff) + kRootHalfBits);
  const Real s = (m - 1.0) / (m + 1.0);
  return e * kLog2 + s * series(s * s, 2.0, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13);
}

// -log x for positive normal x, within 2e-7 of its value. With x = 2^e (1 + f) as above, it is
// -e log 2 - f P(f), where P interpolates log(1 + f) / f at nine Chebyshev points.
TAKTLINE_INLINE Single minus_log(const Single& x) {
  constexpr std::int32_t kRootHalfBits = 0x3f3504f3;
  const Ints shifted = bits_of_single(x) + -kRootHalfBits;
  const Single f = single_from((shifted & 0x007fffff) + kRootHalfBits) - 1.0f;
  const Single square = f * f;
  const Single even =
      series(square, 0.999999974f, 0.333341933f, 0.199559334f, 0.149774013f, 0.085333131f);
  const Single odd = series(square, -0.499999964f, -0.250013522f, -0.165779929f, -0.142692582f);
  return to_single(shifted >> 23) * static_cast<float>(-kLog2) - (f * even + square * odd);
}

// For x < 700; arguments below -700 count as -700.
TAKTLINE_INLINE Real exp(const Real& argument) {
  constexpr double kRounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
  const Real x = max(argument, -700.0);
  const Real rounded = x * (1 / kLog2) + kRounder;
  const Real r = x - (rounded - kRounder) * kLog2;
  const Real power_of_two = real_from((bits_of(rounded) << 52) + kOneBits);
  return power_of_two * series(r, 1.0, 1.0, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720,
                               1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800);
}

// For |x| <= pi / 2.
TAKTLINE_INLINE Real sin(const Real& x) {
  return x * series(x * x, 1.0, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800,
                    1.0 / 6227020800, -1.0 / 1307674368000);
}

// The same within 1e-7.
TAKTLINE_INLINE Single sin(const Single& x) {
  return x *
         series(x * x, 1.0f, -1.0f / 6, 1.0f / 120, -1.0f / 5040, 1.0f / 362880, -1.0f / 39916800);
}

}  // namespace taktline::TAKTLINE_ISA
