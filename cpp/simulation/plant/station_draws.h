#pragma once

#include <optional>
#include <vector>

#include "random/draws.h"
#include "simulation/line_spec.h"

namespace taktline {

// The random streams of one station, one for each purpose.
struct StationDraws {
  struct Failure {
    Draws uptime;
    Draws repair;
  };

  StationDraws(const LineSpec& line, std::size_t index, const Source& source);

  // The uptime left at the start of a run. Servers start part-worn, or replications with regular
  // failures would all stop at the same moments.
  double first_uptime(std::size_t mode);

  Draws time;
  Draws chance;  // uniform: scrap, rework and the starting wear
  std::vector<Failure> failures;
  const LineSpec::Station* station;
};

// The times between arrivals of a random supply.
std::optional<Draws> supply_draws(const LineSpec& line, const Source& source);
std::optional<Draws> demand_draws(const LineSpec& line, const Source& source);

}  // namespace taktline
