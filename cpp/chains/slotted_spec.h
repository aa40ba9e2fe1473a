#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace taktline {

struct SlottedMachineSpec {
  std::vector<double> failure, repair;  // the probabilities of each mode, in one slot
  std::vector<double> mix;              // the shares of the products
  std::vector<std::uint32_t> places;    // after it, for each product; empty for the last machine
};

// Synchronous machines in series, with a buffer for each product between each two.
//
// The chain and the simulator fill the same row of totals: the slots, each product's output, the
// levels by buffer and product, and each machine's slots in each state.
struct SlottedSpec {
  enum State { kWorking, kBlocked, kStarved, kDown, kStates };

  std::vector<SlottedMachineSpec> machines;

  std::size_t products() const { return machines[0].mix.size(); }
  std::size_t last() const { return machines.size() - 1; }

  std::size_t output_column(std::size_t product) const { return 1 + product; }
  std::size_t level_column(std::size_t buffer, std::size_t product) const {
    return 1 + (buffer + 1) * products() + product;
  }
  std::size_t state_column(std::size_t machine, State state) const {
    return 1 + machines.size() * products() + machine * kStates + state;
  }
  std::size_t columns() const { return state_column(machines.size(), kWorking); }
};

}  // namespace taktline
