#pragma once

#include "random/stream.h"

namespace taktline {

// How a time is sampled, and the meaning of its parameters.
enum class Family {
  constant,        // value
  exponential,     // mean
  erlang_mixture,  // k, the probability of k - 1 phases in place of k, the mean of one phase
  coxian2,         // mean of phase 1, probability of phase 2, mean of phase 2
  phase_type,      // n means; then n + 1 rows of n cumulative probabilities of the next phase:
                   // from each phase, and last from the start
  gamma,           // shape, scale
  weibull,         // 1 / shape, logarithm of the scale
  lognormal,       // mean and standard deviation of the logarithm
  uniform,         // low, width
  empirical,       // the values
  normal,          // mean and standard deviation before the cut at zero
  triangular,      // low, width, the share of the width that lies below the mode
};

struct LawView {
  Family family;
  const double* parameter;
  int size;
  double mean = 0;
};

// Fills out[0 .. rows) with independent samples. An odd count may be rounded up.
TAKTLINE_KERNEL(void sample(const LawView& law, Stream& stream, Row* out, int rows))

}  // namespace taktline
