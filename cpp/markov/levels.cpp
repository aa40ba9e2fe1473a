#include "markov/levels.h"

#include <cmath>
#include <limits>
#include <memory>

#include "markov/passage.h"

namespace taktline {
namespace {

using dense::Column;
using dense::Matrix;
using dense::product;
using dense::Row;

constexpr double kShort = 32;  // levels, up to which taking them out one by one is quicker
constexpr double kNever = -std::numeric_limits<double>::infinity();

// A level that is solved for: each of a short stretch, and the ends of a long one.
struct Node {
  std::size_t stretch;
  double height;                     // within the stretch
  std::unique_ptr<Passage> passage;  // to the node below, unless that is the adjacent level
  Matrix from_below = {};            // takes the probabilities of the node below to these
  Row shape = {};                    // the probabilities, scaled to a sum of 1
  double log_gain = 0;               // of their sum over that of the node below
};

std::vector<Node> lay_out(const std::vector<Stretch>& stretches, Interrupt& interrupt) {
  std::vector<Node> nodes;
  for (std::size_t index = 0; index < stretches.size(); ++index) {
    const Stretch& stretch = stretches[index];
    nodes.push_back({index, 0, nullptr});
    if (stretch.count <= kShort) {
      for (double height = 1; height < stretch.count; ++height)
        nodes.push_back({index, height, nullptr});
    } else if (std::isfinite(stretch.count)) {
      const auto steps = static_cast<std::uint64_t>(stretch.count) - 1;
      nodes.push_back(
          {index, stretch.count - 1, std::make_unique<Passage>(stretch, steps, interrupt)});
    }
  }
  return nodes;
}

// Takes the nodes out from the top, whose rates within its level are `rates`. Returns those that
// then hold within the lowest.
Matrix eliminate(std::vector<Node>& nodes, const std::vector<Stretch>& stretches, Matrix rates,
                 Interrupt& interrupt) {
  for (std::size_t k = nodes.size() - 1; k > 0; --k) {
    Node& node = nodes[k];
    const Passage* passage = node.passage.get();
    const Stretch& below = stretches[nodes[k - 1].stretch];
    const Matrix& up = passage ? passage->up.rates : below.up;
    const Matrix& down = passage ? passage->down.rates : stretches[node.stretch].down;
    if (passage) rates += passage->high_returns;
    const Matrix times = dense::sojourn_times(rates, down.rowwise().sum(), interrupt);
    node.from_below = product(up, times, interrupt);
    rates = below.local + product(node.from_below, down, interrupt);
    if (passage) rates += passage->low_returns;
  }
  return rates;
}

// Along a long buffer the weights outgrow a double, so they are kept as logarithms.
void climb(std::vector<Node>& nodes) {
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    Node& node = nodes[k];
    node.shape = nodes[k - 1].shape * node.from_below;
    const double size = node.shape.cwiseAbs().sum();
    node.log_gain = size > 0 ? std::log(size) : kNever;
    if (size > 0) node.shape /= size;
    if (node.passage) node.log_gain += node.passage->up.log_scale - node.passage->down.log_scale;
  }
}

// Summed outwards from the heaviest node, so that no huge gain rounds off the weights that matter.
std::vector<double> log_weights(const std::vector<Node>& nodes) {
  std::size_t heaviest = 0;
  double lead = 0;
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    lead += nodes[k].log_gain;
    if (lead > 0) heaviest = k, lead = 0;
  }
  std::vector<double> logs(nodes.size(), 0.0);
  for (std::size_t k = heaviest; k > 0; --k) logs[k - 1] = logs[k] - nodes[k].log_gain;
  for (std::size_t k = heaviest + 1; k < nodes.size(); ++k)
    logs[k] = logs[k - 1] + nodes[k].log_gain;
  return logs;
}

std::vector<StretchShare> gather(const std::vector<Node>& nodes) {
  const std::vector<double> logs = log_weights(nodes);
  std::vector<StretchShare> shares;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    const Node& node = nodes[k];
    const Row level = std::exp(logs[k]) * node.shape;
    const Row none = Row::Zero(level.size());
    if (node.height == 0) shares.push_back({level, none, none, none});
    StretchShare& share = shares.back();
    share.last = level;
    share.total += level;
    share.moment += node.height * level;
    if (node.passage) node.passage->fill(share);
  }
  return shares;
}

void add_endless_tail(StretchShare& share, const Matrix& ratio, Interrupt& interrupt) {
  const Column shortfall = 1 - ratio.rowwise().sum().array();
  const Matrix powers = dense::sojourn_times(ratio, shortfall, interrupt);  // I + R + R R + ...
  share.total = share.first * powers;
  share.moment = (share.total * ratio) * powers;
  share.last.setZero();
}

}  // namespace

LevelSolution solve_levels(const std::vector<Stretch>& stretches, Interrupt& interrupt) {
  LevelSolution solution;
  const Stretch& top = stretches.back();
  const bool endless = std::isinf(top.count);
  Matrix rates = top.local;
  if (endless) {
    const Row phases = dense::stationary(top.local + top.up + top.down, interrupt);
    solution.rise = phases.dot(top.up.rowwise().sum());
    solution.fall = phases.dot(top.down.rowwise().sum());
    if (!(solution.rise < (1 - dense::kLeastDrift) * solution.fall)) return solution;
    rates += Passage::endless_returns(top, interrupt);
    const Matrix times = dense::sojourn_times(rates, top.down.rowwise().sum(), interrupt);
    solution.ratio = product(top.up, times, interrupt);
  }

  std::vector<Node> nodes = lay_out(stretches, interrupt);
  rates = eliminate(nodes, stretches, std::move(rates), interrupt);
  nodes.front().shape = dense::stationary(rates, interrupt);
  climb(nodes);
  solution.shares = gather(nodes);
  if (endless) add_endless_tail(solution.shares.back(), solution.ratio, interrupt);

  double sum = 0;
  for (const StretchShare& share : solution.shares) sum += share.total.sum();
  for (StretchShare& share : solution.shares)
    for (Row* part : {&share.first, &share.last, &share.total, &share.moment}) *part /= sum;
  return solution;
}

}  // namespace taktline
