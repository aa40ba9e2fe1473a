#include "markov/passage.h"

#include <bit>
#include <cmath>

namespace taktline {
namespace {

using dense::Matrix;
using dense::product;
using dense::Row;

constexpr double kFaintest = 1e-40;  // crossing, relative to the rates of one step
constexpr int kMostExtensions = 64;

double largest(const Matrix& rates) { return rates.cwiseAbs().maxCoeff(); }

Crossing chain(const Crossing& first, const Crossing& second, const Matrix& step,
               Interrupt& interrupt) {
  Crossing both{product(first.rates, second.rates, interrupt), first.log_scale + second.log_scale};
  const double size = largest(both.rates), least = kFaintest * largest(step);
  if (size > 0 && (size < least || both.log_scale < 0)) {
    const double log_factor = std::max(std::log(least / size), both.log_scale);
    both.rates *= std::exp(log_factor);
    both.log_scale -= log_factor;
  }
  return both;
}

Row carry(const Row& probabilities, const Crossing& crossing) {
  return std::exp(crossing.log_scale) * (probabilities * crossing.rates);
}

}  // namespace

Passage::Passage(const Stretch& stretch)
    : up{stretch.up},
      down{stretch.down},
      low_returns(Matrix::Zero(stretch.local.rows(), stretch.local.rows())),
      high_returns(low_returns) {}

Passage::Passage(const Stretch& stretch, std::uint64_t steps, Interrupt& interrupt)
    : Passage(stretch) {
  const Passage step(stretch);
  for (int bit = static_cast<int>(std::bit_width(steps)) - 2; bit >= 0; --bit) {
    middles_.push_back(extend(*this, stretch, interrupt));
    if (steps >> bit & 1) middles_.push_back(extend(step, stretch, interrupt));
  }
}

Matrix Passage::endless_returns(const Stretch& stretch, Interrupt& interrupt) {
  Passage passage(stretch);
  // Each doubling squares the share of excursions that is still unaccounted for.
  const dense::Column negligible = 1e-16 * stretch.up.cwiseAbs().rowwise().sum();
  for (int i = 0; i < kMostExtensions; ++i) {
    if ((passage.up.rates.cwiseAbs().rowwise().sum().array() <= negligible.array()).all()) break;
    passage.extend(passage, stretch, interrupt);
  }
  return std::move(passage.low_returns);
}

// `above` may be this passage itself.
Passage::Middle Passage::extend(const Passage& above, const Stretch& stretch,
                                Interrupt& interrupt) {
  const Matrix times =
      dense::sojourn_times(stretch.local + high_returns + above.low_returns,
                           down.rates.rowwise().sum() + above.up.rates.rowwise().sum(), interrupt);
  Middle middle{{product(up.rates, times, interrupt), up.log_scale},
                {product(above.down.rates, times, interrupt), above.down.log_scale},
                steps_,
                &above == this};
  low_returns += product(middle.from_low.rates, down.rates, interrupt);
  high_returns = above.high_returns + product(middle.from_high.rates, above.up.rates, interrupt);
  up = chain(middle.from_low, above.up, stretch.up, interrupt);
  down = chain(middle.from_high, down, stretch.down, interrupt);
  steps_ += above.steps_;
  return middle;
}

void Passage::fill(StretchShare& share) const {
  // Sums over all pieces of one length: of the probabilities at their low and their high ends, and
  // of the same weighted by the height at which the piece begins.
  Row low = share.first, high = share.last;
  Row low_moment = Row::Zero(low.size()), high_moment = low_moment;
  for (auto middle = middles_.rbegin(); middle != middles_.rend(); ++middle) {
    const Row sum = carry(low, middle->from_low) + carry(high, middle->from_high);
    const Row base = carry(low_moment, middle->from_low) + carry(high_moment, middle->from_high);
    const Row moment = base + middle->height * sum;
    share.total += sum;
    share.moment += moment;
    if (middle->doubled) {
      low_moment += moment;
      high_moment += base + middle->height * high;
      low += sum;
      high += sum;
    } else {
      high_moment = base;
      high = sum;
    }
  }
}

}  // namespace taktline
