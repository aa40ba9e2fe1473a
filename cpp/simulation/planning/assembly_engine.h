#pragma once

#include <cstddef>
#include <vector>

#include "random/law.h"
#include "simulation/core/replications.h"

namespace taktline {

// The operations of one order, each before the one that it feeds. The order is due at time 0.
// An operation starts at its planned time or when its parts are there, whichever is later.
struct AssemblyTree {
  std::vector<std::size_t> next;  // the number of operations stands for the delivery
  std::vector<double> waiting;    // cost per time unit for which an operation's output waits
  double delay_cost;
};

// Replications that count their runs in orders. An operation takes `fixed` plus a draw of its law,
// and a lateness up to `rounding` is none. A row of totals has the orders, their cost, those on
// time and their delay; then for each operation its output's wait, and then its late starts.
Replications simulate_assembly(AssemblyTree tree, std::vector<double> fixed, std::vector<Law> laws,
                               std::vector<double> plan, double rounding, const Seeding& seeding,
                               Interrupt& interrupt);

// The cost of each of `orders` orders with times[operation][order], and the gradient of their sum
// in the plan. The corner of every maximum is rounded off over `width` to either side.
void assembly_costs(const AssemblyTree& tree, const double* times, std::size_t orders,
                    const double* plan, double width, double* costs, double* gradient);

}  // namespace taktline
