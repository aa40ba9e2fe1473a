#include "chains/pull_chain.h"

namespace taktline {

PullChain::PullChain(const std::vector<PhaseStation>& stages, PullLayout layout,
                     Interrupt& interrupt)
    : LineChain(LineRules(stages, {.upstream = true}, interrupt)),
      pull_(rules_, std::move(layout)) {
  chain_ = assemble(pull_, interrupt);
}

LineChain::Coordinates PullChain::at_gate(int gate, Interrupt& interrupt) const {
  Coordinates result(chain_.states.size(), 2);
  PullRules::Gates gates;
  for (std::size_t i = 0; i < chain_.states.size(); ++i) {
    if (i % 65536 == 0) interrupt.check();
    pull_.locate(chain_.states[i], gates);
    result(i, 0) = static_cast<std::int32_t>(gates.stock[gate]);
    result(i, 1) = static_cast<std::int32_t>(gates.queue[gate]);
  }
  return result;
}

}  // namespace taktline
