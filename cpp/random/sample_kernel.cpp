#include "random/sample_kernel.h"

#include "random/vector_math.h"
#include "random/xoshiro.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// A law is sampled step by step, each for a block of rows. In a single loop every row would be one
// long chain of waiting operations, and the processor would not look ahead as far as the next.
constexpr int kMostRows = 32;
// From these on, `sample_narrow_gamma` is the quicker way.
constexpr double kMostPhasesOneByOne = 8, kLeastNarrowShape = 2;

// Box and Muller's method; half a circle gives the sine the same law as a whole one.
TAKTLINE_INLINE Real normal_from(const Real& log_of_uniform, const Real& uniform) {
  return sqrt(-2.0 * log_of_uniform) * sin((uniform - 0.5) * 3.141592653589793);
}

// The common laws, from the bits of a stream.
class Generator : public Xoshiro {
 public:
  TAKTLINE_INLINE explicit Generator(const Stream& stream) : Xoshiro(stream) {}

  // Strictly between 0 and 1.
  TAKTLINE_INLINE Real uniform() { return real_from((next() >> 12) | kOneBits) - (1 - 0x1p-53); }

  // Sixteen of 31 bits each, above 0 and up to 1.
  TAKTLINE_INLINE Single uniform_pair() {
    return (to_single(halves_of(next()) & 0x7fffffff) + 0.5f) * 0x1p-31f;
  }

  TAKTLINE_INLINE Real normal() {
    const Real first = log(uniform());
    return normal_from(first, uniform());
  }

  // Marsaglia and Tsang (2000), for shapes of 1 or more and scale 1.
  TAKTLINE_INLINE Real gamma(const Real& shape) {
    const Real d = shape - 1.0 / 3;
    const Real c = 1.0 / sqrt(9.0 * d);
    Real result = 0.0;
    Mask open = ~Mask(0);
    do {
      const Real z = normal();
      const Real root = 1.0 + c * z;
      const Real v = max(root * root * root, 1e-300);
      const Mask accepted = log(uniform()) < 0.5 * z * z + d * (1.0 - v + log(v));
      result = select(open, d * v, result);
      open = open & ~accepted;
    } while (any(open));
    return result;
  }
};

template <class Draw>
[[gnu::flatten, gnu::noinline]] void fill(Stream& stream, Row* out, int rows, Draw draw) {
  Generator generator(stream);
  for (int k = 0; k < rows; ++k) store(out[k], draw(generator));
  generator.save(stream);
}

// The commonest laws are `scale` times -log(a), or times -log(a) - weight log(b). They are drawn in
// single precision, two rows at a time; draw(generator, numbers) sets a, or b and a.
template <int kLogs, class Draw>
[[gnu::flatten, gnu::noinline]] void fill_with_logs(Stream& stream, Row* out, int rows,
                                                    double scale, float weight, Draw draw) {
  const int pairs = (rows + 1) / 2;
  Single numbers[kLogs * kMostRows / 2];
  Generator generator(stream);
  for (int k = 0; k < pairs; ++k) draw(generator, numbers + kLogs * k);
  generator.save(stream);
  for (int k = 0; k < kLogs * pairs; ++k) numbers[k] = minus_log(numbers[k]);
  for (int k = 0; k < pairs; ++k) {
    const Single* logs = numbers + kLogs * k;
    store_pair(out + 2 * k, kLogs == 1 ? logs[0] : logs[1] + weight * logs[0], scale);
  }
}

void take_logs(Row* out, int rows, double factor) {
  for (int k = 0; k < rows; ++k) store(out[k], factor * log(load(out[k])));
}

// A candidate of Marsaglia and Tsang's method is d (1 + w)^3. It is kept with the probability
// exp(3 d (log(1 + w) - w + w^2 / 2 - w^3 / 3)), and otherwise drawn anew. `test` is uniform.
[[gnu::noinline]] void keep_or_redraw(Stream& stream, double shape, double scale, const Row& fewer,
                                      const Row& root, const Row& test, Row& sample) {
  const Real shapes = shape - load(fewer), w = load(root);
  const Real excess = log(max(1.0 + w, 1e-300)) - w * series(w, 1.0, -1.0 / 2, 1.0 / 3);
  const Mask kept = log(max(1.0 - load(test), 1e-300)) < (3.0 * shapes - 1.0) * excess;
  if (!any(~kept)) return;
  Generator generator(stream);
  store(sample, select(kept, load(sample), scale * generator.gamma(shapes)));
  generator.save(stream);
}

// Gamma with a large shape, or with the probability `shorter` one that is less by 1. The deviation
// from the mode is drawn in single precision. Nearly every candidate is kept by a bound that needs
// no logarithm: that exponent is above -0.75 d w^4 / min(1, 1 + w).
[[gnu::flatten, gnu::noinline]] void sample_narrow_gamma(double shape, double shorter, double scale,
                                                         Stream& stream, Row* out, int rows) {
  const int pairs = (rows + 1) / 2;
  Single normal[kMostRows / 2], angle[kMostRows / 2], chance[kMostRows / 2];
  Generator generator(stream);
  for (int k = 0; k < pairs; ++k) {
    normal[k] = generator.uniform_pair();
    angle[k] = generator.uniform_pair();
    chance[k] = generator.uniform_pair();
  }
  generator.save(stream);
  for (int k = 0; k < pairs; ++k) normal[k] = sqrt(2.0f * minus_log(normal[k]));
  for (int k = 0; k < pairs; ++k) normal[k] = normal[k] * sin((angle[k] - 0.5f) * 3.14159265f);

  const double mode = shape - 1.0 / 3;
  const auto single = [](double value) __attribute__((always_inline)) {
    return Single(static_cast<float>(value));
  };
  const Single d = single(mode), share = single(shorter);
  const Single step = single(1 / __builtin_sqrt(9 * mode)),
               longer_step = single(1 / __builtin_sqrt(9 * (mode - 1)));
  const Single stretch = single(1 / (1 - shorter)),
               short_stretch = single(shorter > 0 ? 1 / shorter : 0);
  for (int k = 0; k < pairs; ++k) {
    // One uniform decides on the shape and, stretched to (0, 1) again, on the candidate.
    const Single u = chance[k], fewer = if_below(u, share, 1.0f, 0.0f);
    const Single test = if_below(u, share, u * short_stretch, (u - share) * stretch);
    const Single w = normal[k] * if_below(u, share, longer_step, step), square = w * w;
    const Single growth = w * series(w, 3.0f, 3.0f, 1.0f);
    Row* pair = out + 2 * k;
    store_pair(pair, (d - fewer) * growth - fewer, scale);
    add(pair[0], mode * scale);
    add(pair[1], mode * scale);
    if (any_negative(test * at_most_one(1.0f + w) - 0.75f * d * square * square)) [[unlikely]] {
      Row fewers[2], roots[2], tests[2];
      store_pair(fewers, fewer, 1);
      store_pair(roots, w, 1);
      store_pair(tests, test, 1);
      for (int row = 0; row < 2; ++row) {
        keep_or_redraw(stream, shape, scale, fewers[row], roots[row], tests[row], pair[row]);
      }
    }
  }
}

void sample_erlang_mixture(const double* p, Stream& stream, Row* out, int rows) {
  const double phases = p[0], shorter = p[1], phase_mean = p[2];
  if (phases > kMostPhasesOneByOne) {
    return sample_narrow_gamma(phases, shorter, phase_mean, stream, out, rows);
  }
  const auto stretch = static_cast<float>(1 / (1 - shorter));
  const int count = static_cast<int>(phases);
  fill_with_logs<1>(stream, out, rows, phase_mean, 0, [=](Generator& g, Single* number) {
    // One uniform decides on the last phase and, stretched to (0, 1) again, also times it.
    Single product = at_most_one(g.uniform_pair() * stretch);
    for (int phase = 1; phase < count; ++phase) product = product * g.uniform_pair();
    *number = product;
  });
}

void sample_coxian2(double first, double going_on, double second, Stream& stream, Row* out,
                    int rows) {
  const double ratio = second / first;
  if (going_on < 1e-3 || ratio < 1e-6 || ratio > 1e6) {  // beyond what single precision resolves
    return fill(stream, out, rows, [=, stretch = 1 / going_on](Generator& g) {
      const Real u = g.uniform() * stretch;
      return -first * log(g.uniform()) - where(u < 1.0, second * log(u));
    });
  }
  const auto stretch = static_cast<float>(1 / going_on), weight = static_cast<float>(ratio);
  fill_with_logs<2>(stream, out, rows, first, weight, [=](Generator& g, Single* numbers) {
    numbers[0] = at_most_one(g.uniform_pair() * stretch);
    numbers[1] = g.uniform_pair();
  });
}

[[gnu::flatten]] void sample_lognormal(double mu, double sigma, Stream& stream, Row* out,
                                       int rows) {
  Real radius[kMostRows], angle[kMostRows];
  Generator generator(stream);
  for (int k = 0; k < rows; ++k) {
    radius[k] = generator.uniform();
    angle[k] = generator.uniform();
  }
  generator.save(stream);
  for (int k = 0; k < rows; ++k) radius[k] = log(radius[k]);
  for (int k = 0; k < rows; ++k) store(out[k], mu + sigma * normal_from(radius[k], angle[k]));
  for (int k = 0; k < rows; ++k) store(out[k], exp(load(out[k])));
}

void sample_phase_type(const LawView& law, Stream& stream, Row* out, int rows) {
  int n = 1;
  while (n * (n + 2) < law.size) ++n;
  const double* mean = law.parameter;
  const double* cumulative = law.parameter + n;
  fill(stream, out, rows, [=](Generator& g) {
    int phase[kLanes];
    for (int& current : phase) current = n;
    Row total{}, choice, stay;
    for (int running = kLanes; running > 0;) {
      store(choice, g.uniform());
      store(stay, log(g.uniform()));
      for (int lane = 0; lane < kLanes; ++lane) {
        if (phase[lane] < 0) continue;
        const double* row = cumulative + phase[lane] * n;
        int next = 0;
        while (next < n && row[next] < choice.lane[lane]) ++next;
        if (next < n) {
          total.lane[lane] -= mean[next] * stay.lane[lane];
          phase[lane] = next;
        } else {
          phase[lane] = -1;
          --running;
        }
      }
    }
    return load(total);
  });
}

void sample_gamma(double shape, double scale, Stream& stream, Row* out, int rows) {
  if (shape >= kLeastNarrowShape) return sample_narrow_gamma(shape, 0, scale, stream, out, rows);
  if (shape >= 1) {
    return fill(stream, out, rows, [=](Generator& g) { return scale * g.gamma(shape); });
  }
  fill(stream, out, rows, [=](Generator& g) {
    const Real boosted = g.gamma(shape + 1);
    return scale * boosted * exp(log(g.uniform()) * (1 / shape));
  });
}

// Whatever the parameters, at least half of the candidates are accepted.
void sample_positive_normal(double mean, double deviation, Stream& stream, Row* out, int rows) {
  if (mean >= 0) {
    return fill(stream, out, rows, [=](Generator& g) {
      Real result = 0.0;
      Mask open = ~Mask(0);
      do {
        result = select(open, mean + deviation * g.normal(), result);
        open = ~(Real(0.0) < result);
      } while (any(open));
      return result;
    });
  }
  // Only a tail is left. Robert (1995) draws the excess over the cut from an exponential law.
  const Real cut = -mean / deviation;
  const Real scale = 2.0 / (cut + sqrt(cut * cut + 4.0));
  fill(stream, out, rows, [&](Generator& g) {
    Real result = 0.0;
    Mask open = ~Mask(0);
    do {
      const Real excess = scale * (0.0 - log(g.uniform()));
      const Real distance = excess - scale;
      const Mask accepted = log(g.uniform()) < -0.5 * distance * distance;
      result = select(open, deviation * excess, result);
      open = open & ~accepted;
    } while (any(open));
    return result;
  });
}

void sample_triangular(double low, double width, double rising, Stream& stream, Row* out,
                       int rows) {
  fill(stream, out, rows, [=](Generator& g) {
    const Real u = g.uniform();
    const Mask below_mode = u < rising;
    const Real from_end = sqrt(select(below_mode, u * rising, (1.0 - u) * (1 - rising)));
    return low + width * select(below_mode, from_end, 1.0 - from_end);
  });
}

void sample_block(const LawView& law, Stream& stream, Row* out, int rows) {
  const double* p = law.parameter;
  const auto uniform = [](Generator& g) { return g.uniform(); };
  switch (law.family) {
    case Family::constant:
      for (int k = 0; k < rows; ++k) store(out[k], p[0]);
      return;
    case Family::exponential:
      return fill_with_logs<1>(stream, out, rows, p[0], 0,
                               [](Generator& g, Single* number) { *number = g.uniform_pair(); });
    case Family::erlang_mixture:
      return sample_erlang_mixture(p, stream, out, rows);
    case Family::coxian2:
      return sample_coxian2(p[0], p[1], p[2], stream, out, rows);
    case Family::phase_type:
      return sample_phase_type(law, stream, out, rows);
    case Family::gamma:
      return sample_gamma(p[0], p[1], stream, out, rows);
    case Family::weibull:
      fill(stream, out, rows, uniform);
      take_logs(out, rows, -1);
      take_logs(out, rows, p[0]);
      for (int k = 0; k < rows; ++k) store(out[k], exp(load(out[k]) + p[1]));
      return;
    case Family::lognormal:
      return sample_lognormal(p[0], p[1], stream, out, rows);
    case Family::uniform:
      return fill(stream, out, rows,
                  [low = p[0], width = p[1]](Generator& g) { return low + width * g.uniform(); });
    case Family::empirical:
      fill(stream, out, rows, uniform);
      for (int k = 0; k < rows; ++k) {
        for (double& u : out[k].lane) u = p[static_cast<int>(u * law.size) % law.size];
      }
      return;
    case Family::normal:
      return sample_positive_normal(p[0], p[1], stream, out, rows);
    case Family::triangular:
      return sample_triangular(p[0], p[1], p[2], stream, out, rows);
  }
}

}  // namespace

void sample(const LawView& law, Stream& stream, Row* out, int rows) {
  for (; rows > 0; rows -= kMostRows, out += kMostRows) {
    sample_block(law, stream, out, rows < kMostRows ? rows : kMostRows);
  }
}

}  // namespace taktline::TAKTLINE_ISA
