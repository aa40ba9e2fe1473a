#include "markov/assemble.h"

#include <numeric>

namespace taktline {

Generator transpose(const Outflows& out, Interrupt& interrupt) {
  const auto n = static_cast<Index>(out.end.size());
  Generator generator;
  Inflows* const halves[] = {&generator.upper, &generator.lower};
  const auto for_each = [&](auto&& visit) {
    for (Index from = 0, e = 0; from < n; ++from) {
      if (from % 65536 == 0) interrupt.check();
      for (; e < out.end[from]; ++e) visit(*halves[from < out.target[e]], from, e);
    }
  };

  // Row i is counted in start[i + 2] and filled through start[i + 1], which leaves start[i] right.
  for (Inflows* half : halves) half->start.assign(n + 2, 0);
  for_each([&](Inflows& half, Index, Index e) { ++half.start[out.target[e] + 2]; });
  for (Inflows* half : halves) {
    std::partial_sum(half->start.begin(), half->start.end(), half->start.begin());
    resize_large(half->source, half->start.back());
    interrupt.check();
    resize_large(half->rate, half->start.back());
    half->start.pop_back();
  }
  for_each([&](Inflows& half, Index from, Index e) {
    const Index at = half.start[out.target[e] + 1]++;
    half.source[at] = from;
    half.rate[at] = out.rate[e];
  });
  generator.update_holding();
  return generator;
}

}  // namespace taktline
