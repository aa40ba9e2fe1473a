#pragma once

#include <cmath>
#include <numbers>

#include "random/draws.h"

namespace taktline {

// Draws that stand for many single ones, from a stream of `uniform` numbers on (0, 1).

// Gamma with scale 1 and a shape of at least 1 (Marsaglia and Tsang, 2000).
inline double draw_gamma(double shape, Draws& uniform) {
  const double d = shape - 1.0 / 3, c = 1 / std::sqrt(9 * d);
  for (;;) {
    const double a = 2 * uniform.next() - 1, b = 2 * uniform.next() - 1, disc = a * a + b * b;
    if (disc >= 1 || disc == 0) continue;
    const double x = a * std::sqrt(-2 * std::log(disc) / disc), root = 1 + c * x;
    if (root <= 0) continue;
    const double v = root * root * root, u = uniform.next();
    if (u < 1 - 0.0331 * x * x * x * x || std::log(u) < x * x / 2 + d * (1 - v + std::log(v))) {
      return d * v;
    }
  }
}

// Poisson: by products of uniforms for a small mean, else by transformed rejection (Hoermann,
// 1993).
inline double draw_poisson(double mean, Draws& uniform) {
  if (mean < 16) {
    const double floor = std::exp(-mean);
    double count = 0;
    for (double product = uniform.next(); product > floor; product *= uniform.next()) ++count;
    return count;
  }
  const double b = 0.931 + 2.53 * std::sqrt(mean), a = -0.059 + 0.02483 * b;
  for (;;) {
    const double u = uniform.next() - 0.5, v = uniform.next(), edge = 0.5 - std::abs(u);
    const double k = std::floor((2 * a / edge + b) * u + mean + 0.43);
    if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return k;
    if (k < 0 || (edge < 0.013 && v > edge)) continue;
    // Stirling's series for log k!, since std::lgamma writes to a global.
    const double n = k + 1, series = (1 - 1 / (30 * n * n)) / (12 * n);
    const double log_mass =
        k * std::log(mean / n) + (n - mean) - std::log(2 * std::numbers::pi * n) / 2 - series;
    const double hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
    if (std::log(v * hat) <= log_mass) return k;
  }
}

}  // namespace taktline
