#pragma once

#include "chains/line_chain.h"

namespace taktline {

// A station's `places` count the shared ones too, if the buffer before it may use them.
struct PalletLayout {
  Key pallets, shared;
  std::vector<Key> dedicated;  // before each station
};

// The Markov chain of a closed line with a shared buffer and no travel time. Its rules are those
// of simulation/plant/shared_places.h.
class PalletChain : public LineChain {
 public:
  PalletChain(const std::vector<PhaseStation>& stations, const PalletLayout& layout,
              Interrupt& interrupt);
};

}  // namespace taktline
