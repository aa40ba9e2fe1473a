#include "markov/gth.h"

#include <algorithm>
#include <numeric>

namespace taktline {

Band::Band(const Generator& generator, const std::vector<Index>& level) : place(level.size()) {
  std::vector<Index> next(*std::max_element(level.begin(), level.end()) + 2, 0);
  for (Index l : level) ++next[l + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::size_t state = 0; state < level.size(); ++state) place[state] = next[level[state]]++;
  generator.for_each([&](Index from, Index to, double) {
    const Index i = place[from], j = place[to];
    if (i > j) below = std::max(below, i - j);
    if (j > i) above = std::max(above, j - i);
  });
}

Band band_along_longest_axis(const Generator& generator, const Geometry& geometry) {
  std::vector<Index> level(generator.size(), 0);
  if (!geometry.axes.empty()) {
    const auto longest = std::max_element(geometry.extents.begin(), geometry.extents.end());
    const Field axis = geometry.axes[longest - geometry.extents.begin()];
    const std::vector<Key> positions = geometry.positions();
    for (Index i = 0; i < generator.size(); ++i) level[i] = axis.get(positions[i]);
  }
  return {generator, level};
}

Vector solve_gth(const Generator& generator, const Band& band, Interrupt& interrupt) {
  using Size = Eigen::Index;
  const Size n = generator.size(), below = band.below, above = band.above;
  Vector storage = Vector::Zero(n * (below + above + 1));
  const auto at = [&](Size i, Size j) { return i * (below + above) + below + j; };
  generator.for_each([&](Index from, Index to, double rate) {
    storage[at(band.place[from], band.place[to])] += rate;
  });

  // Take the states out from the last, passing on the transitions that led through each. Its
  // diagonal entry then keeps its rate into the states that remain.
  Size root = 0;
  for (Size k = n - 1; k > 0; --k) {
    if (k % 16 == 0) interrupt.check();
    Size first = std::max<Size>(0, k - below);
    while (first < k && storage[at(k, first)] == 0) ++first;
    auto row = storage.segment(at(k, first), k - first);
    const double leaving = row.sum();
    if (leaving < 1e-290) {
      root = k;  // the chain never returns to the states that remain
      break;
    }
    storage[at(k, k)] = leaving;
    row *= 1 / leaving;
    for (Size i = std::max<Size>(0, k - above); i < k; ++i) {
      const double entering = storage[at(i, k)];
      if (entering > 1e-290) storage.segment(at(i, first), k - first) += entering * row;
    }
  }

  Vector x = Vector::Zero(n);
  x[root] = 1;
  for (Size k = root + 1; k < n; ++k) {
    double inflow = 0;
    for (Size i = std::max(root, k - above); i < k; ++i) inflow += x[i] * storage[at(i, k)];
    const double leaving = storage[at(k, k)];
    if (inflow > 1e100 * leaving) {
      // Along a long buffer the weights can outgrow a double. Those left far behind are dropped.
      for (Size i = root; i < k; ++i) x[i] = x[i] < 1e-50 ? 0 : x[i] * (leaving / inflow);
      while (root < k && x[root] == 0) ++root;
      x[k] = 1;
    } else {
      x[k] = inflow < 1e-290 * leaving ? 0 : inflow / leaving;
    }
  }

  Vector probabilities(n);
  const double total = x.sum();
  for (Size state = 0; state < n; ++state) probabilities[state] = x[band.place[state]] / total;
  return probabilities;
}

}  // namespace taktline
