#pragma once

#include <optional>
#include <vector>

#include "simulation/plant/deadlock.h"
#include "simulation/plant/graph/graph.h"

namespace taktline::graph {

// If some parts can never move again, even though the rest of the plant may run on: the places and
// limits that wait for one another, without those that merely wait for them.
std::optional<Deadlock> find_knot(const Graph& graph, const std::vector<Server>& servers);

std::vector<int> places_with_parts(const Graph& graph, const std::vector<Server>& servers);

}  // namespace taktline::graph
