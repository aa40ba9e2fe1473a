#include "markov/generator.h"

#include <cmath>

namespace taktline {

void Generator::update_holding() {
  holding.setZero(size());
  for (const Inflows* half : {&lower, &upper}) {
    for (std::size_t e = 0; e < half->rate.size(); ++e) holding[half->source[e]] += half->rate[e];
  }
  holding = holding.cwiseMax(kLeastProbability).cwiseInverse();
}

void Generator::sweep_up(Vector& x) const {
  double* p = x.data();
  for (Index i = 0, n = size(); i < n; ++i) {
    p[i] = (upper.flow(i, p) + lower.flow(i, p)) * holding[i];
  }
}

void Generator::sweep_down(Vector& x) const {
  double* p = x.data();
  for (Index i = size(); i-- > 0;)
    p[i] = (lower.flow(i, p) + upper.flow_backwards(i, p)) * holding[i];
}

Generator::Balance Generator::balance(const Vector& x) const {
  return balance(x, [](Index, double) {});
}

bool normalise(Vector& x) {
  const double total = x.sum();
  if (!std::isnormal(total)) return false;
  x = (x * (1 / total)).cwiseMax(kLeastProbability);
  return true;
}

}  // namespace taktline
