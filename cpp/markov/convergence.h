#pragma once

#include <limits>

#include "markov/generator.h"
#include "runtime/interrupt.h"

namespace taktline {

// Decides when an iterative solver is done, and estimates the error of its answer.
//
// A small residual is not a small error, so the error is observed: the solver hands in an iterate
// each time that its residual has fallen about tenfold, and the distance between two of them is
// about the error of the earlier one. That is reported as the error of the later one.
class Convergence {
 public:
  // `memory` is that of Geometry.
  Convergence(double tolerance, double memory, Interrupt& interrupt);

  // Counts an iteration, with the solver's own measure of its relative residual. True if the
  // solver should hand in its iterate.
  bool due(double measure);

  // Takes a normalised iterate with its balance. True if the solver should stop.
  bool accept(Vector x, Generator::Balance balance);

  // Stops at the first iterate that is due, whose error stays unknown.
  void take_first() { tolerance_ = error_; }

  // For the next solver, whose measure is hardly ever more than `share` of the error.
  void restart(double share) { next_due_ = share * first_due_; }

  bool converged() const { return converged_; }
  double error() const { return error_; }  // of the best iterate, summed over the states
  double residual() const { return residual_ / flow_; }  // its own, as a share of all flow
  int iterations() const { return iterations_; }
  Vector& best() { return best_; }  // empty until an iterate is accepted
  Interrupt& interrupt() { return interrupt_; }

 private:
  Interrupt& interrupt_;
  double tolerance_, memory_;
  double first_due_, next_due_;
  Vector best_;
  double residual_ = std::numeric_limits<double>::infinity(), flow_ = 1;
  double error_ = 2;
  int iterations_ = 0;
  bool converged_ = false;
};

}  // namespace taktline
