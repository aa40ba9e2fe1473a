#include "markov/dense.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace taktline::dense {
namespace {

using Size = Eigen::Index;

constexpr Size kSmall = 16;  // states, up to which halving does not pay
constexpr Size kPanel = 96;  // columns of a product between two checks for an interrupt
constexpr double kLeastPivot = 1e-200;
constexpr double kLeak = 1e-100;        // of the highest rate
constexpr double kNegligible = 1e-150;  // products of smaller entries are subnormal, and slow

bool is_sparse(const View& a) { return 8 * (a.array() != 0).count() < a.size(); }

void add_sparse_by_dense(const View& a, const View& b, Matrix& sum) {
  struct Entry {
    Size row, column;
    double value;
  };
  std::vector<Entry> entries;
  for (Size k = 0; k < a.cols(); ++k)
    for (Size i = 0; i < a.rows(); ++i)
      if (a(i, k) != 0) entries.push_back({i, k, a(i, k)});
  for (Size j = 0; j < b.cols(); ++j)
    for (const Entry& entry : entries) sum(entry.row, j) += entry.value * b(entry.column, j);
}

void add_dense_by_sparse(const View& a, const View& b, Matrix& sum) {
  for (Size j = 0; j < b.cols(); ++j)
    for (Size k = 0; k < b.rows(); ++k)
      if (b(k, j) != 0) sum.col(j) += b(k, j) * a.col(k);
}

// Gauss-Jordan in place: the first k rows and columns hold the times among the first k states.
Matrix small_sojourn_times(Matrix a, Column leaving) {
  const Size n = a.rows();
  for (Size k = 0; k < n; ++k) {
    double pivot = leaving[k] + a.row(k).tail(n - k - 1).sum();
    if (std::abs(pivot) < kLeastPivot) leaving[k] += pivot = kLeastPivot;
    a(k, k) = 1;
    a.row(k) /= pivot;
    leaving[k] /= pivot;
    for (Size i = 0; i < n; ++i) {
      const double entering = a(i, k);
      if (i == k || entering == 0) continue;
      a(i, k) = 0;
      a.row(i) += entering * a.row(k);
      if (i > k) leaving[i] += entering * leaving[k];
    }
  }
  return a;
}

}  // namespace

Matrix product(const View& a, const View& b, Interrupt& interrupt) {
  Matrix result = Matrix::Zero(a.rows(), b.cols());
  if (is_sparse(b)) {
    add_dense_by_sparse(a, b, result);
  } else if (is_sparse(a)) {
    add_sparse_by_dense(a, b, result);
  } else {
    for (Size first = 0; first < b.cols(); first += kPanel) {
      if (first > 0) interrupt.check();
      const Size width = std::min(kPanel, b.cols() - first);
      result.middleCols(first, width).noalias() += a * b.middleCols(first, width);
    }
  }
  interrupt.check();
  for (double& entry : result.reshaped())
    if (std::abs(entry) < kNegligible) entry = 0;
  return result;
}

Matrix sojourn_times(const View& rates, const Column& leaving, Interrupt& interrupt) {
  const Size n = rates.rows(), head = n / 2, tail = n - head;
  if (n <= kSmall) return small_sojourn_times(rates, leaving);

  const View out = rates.topRightCorner(head, tail), in = rates.bottomLeftCorner(tail, head);
  const Matrix within = sojourn_times(rates.topLeftCorner(head, head),
                                      leaving.head(head) + out.rowwise().sum(), interrupt);
  const Matrix exits = product(within, out, interrupt), visits = product(in, within, interrupt);
  const Matrix censored = rates.bottomRightCorner(tail, tail) + product(in, exits, interrupt);
  // A state of the head that is never left passes on the least pivot as a rate of leaving.
  const Column lost = leaving.head(head).array() + kLeastPivot;
  const Matrix rest = sojourn_times(censored, leaving.tail(tail) + visits * lost, interrupt);

  Matrix times(n, n);
  times.bottomRightCorner(tail, tail) = rest;
  times.bottomLeftCorner(tail, head) = product(rest, visits, interrupt);
  times.topRightCorner(head, tail) = product(exits, rest, interrupt);
  times.topLeftCorner(head, head) =
      within + product(exits, times.bottomLeftCorner(tail, head), interrupt);
  return times;
}

Row stationary(const View& rates, Interrupt& interrupt) {
  const auto with_leak = [&](double leak) -> Row {
    return sojourn_times(rates, Column::Constant(rates.rows(), leak), interrupt).colwise().sum();
  };
  Row times = with_leak(0);
  // They overflow if the last state is rare enough. A leak from all states bounds them.
  if (!std::isfinite(times.sum())) times = with_leak(kLeak * rates.maxCoeff());
  return times / times.sum();
}

}  // namespace taktline::dense
