#include "markov/multilevel.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "markov/hierarchy.h"

namespace taktline {
namespace {

// Anderson acceleration: the mixture of the latest iterates whose steps cancel best.
class Anderson {
 public:
  explicit Anderson(Index size) : images_(size, kDepth), steps_(size, kDepth) {}

  // Takes x and its image under the iteration. Sets x to the next iterate, and returns the length
  // of the step from x to its image.
  double next(Vector& x, const Vector& image) {
    const int newest = count_++ % kDepth, used = std::min(count_, kDepth);
    images_.col(newest) = image;
    steps_.col(newest) = image - x;
    const Vector products = steps_.leftCols(used).transpose() * steps_.col(newest);
    gram_.col(newest).head(used) = products;
    gram_.row(newest).head(used) = products;

    const Small scale = gram_.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
    Gram system = scale.asDiagonal() * gram_ * scale.asDiagonal();
    system.diagonal().array() += 1e-12;
    Small right = scale;
    right.tail(kDepth - used).setZero();
    Vector weights = scale.cwiseProduct(system.llt().solve(right)).head(used);
    weights /= weights.sum();

    // A mixture can overshoot the smallest probabilities.
    x.noalias() = images_.leftCols(used) * weights;
    x = x.cwiseMax(0.1 * image);
    if (!weights.allFinite()) x = image;
    return steps_.col(newest).lpNorm<1>();
  }

 private:
  static constexpr int kDepth = 5;

  using Small = Eigen::Matrix<double, kDepth, 1>;
  using Gram = Eigen::Matrix<double, kDepth, kDepth>;

  Eigen::MatrixXd images_, steps_;
  Gram gram_ = Gram::Identity();
  int count_ = 0;
};

}  // namespace

void solve_multilevel(const Generator& generator, const Geometry& geometry, Vector x,
                      int max_cycles, Convergence& convergence) {
  Hierarchy hierarchy(generator, geometry, convergence.interrupt());
  Anderson anderson(generator.size());
  Vector image;
  for (int cycle = 0; cycle < max_cycles; ++cycle) {
    image = x;
    hierarchy.improve(image);
    if (!normalise(image)) return;
    if (!convergence.due(anderson.next(x, image))) continue;
    if (convergence.accept(image, generator.balance(image))) return;
  }
}

}  // namespace taktline
