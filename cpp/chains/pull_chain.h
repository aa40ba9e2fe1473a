#pragma once

#include "chains/line_chain.h"
#include "chains/pull_rules.h"

namespace taktline {

// The Markov chain of a controlled line.
class PullChain : public LineChain {
 public:
  PullChain(const std::vector<PhaseStation>& stages, PullLayout layout, Interrupt& interrupt);
  PullChain(const PullChain&) = delete;

  // In each state, the parts that wait before a gate and those that wait after it. At the last
  // gate these are the finished stock and the backlog.
  Coordinates at_gate(int gate, Interrupt& interrupt) const;

 private:
  PullRules pull_;
};

}  // namespace taktline
