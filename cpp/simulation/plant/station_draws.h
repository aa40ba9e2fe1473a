#pragma once

#include <optional>
#include <vector>

#include "random/draws.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// The purposes of streams beyond those of any failure. A crew's streams have its own number.
constexpr std::uint64_t kRoutePurpose = ~std::uint64_t{0}, kLoadPurpose = kRoutePurpose - 1,
                        kWalkPurpose = kRoutePurpose - 2;
constexpr std::uint64_t kFirstJobPurpose = std::uint64_t{1} << 32,
                        kFirstSetupPurpose = std::uint64_t{2} << 32,
                        kFirstMixPurpose = std::uint64_t{3} << 32,
                        kFirstLanePurpose = std::uint64_t{4} << 32;

// The random streams of one station, one for each purpose.
struct StationDraws {
  struct Failure {
    Draws uptime;
    Draws repair;
  };

  StationDraws(const PlantSpec::Station& spec, const Source& source);

  // The uptime left at the start of a run. Servers start part-worn, or replications with regular
  // failures would all stop at the same moments.
  double first_uptime(std::size_t mode);

  Draws time;
  Draws chance;  // uniform: scrap, rework and the starting wear
  std::vector<Failure> failures;
  const PlantSpec::Station* station;
};

// The streams of one failure mode in one lane of a kernel. If the lanes shared them, a change that
// reordered two failures would give all later ones other times, and spoil the comparison of two
// runs.
struct LaneFailureDraws {
  LaneFailureDraws(const PlantSpec::Station& spec, std::size_t mode, const Source& source,
                   int lane);

  SeldomDraws uptime, repair;
};

// The uniform numbers by which a place with this stream chooses among its routes.
Draws route_draws(std::uint64_t stream, const Source& source);

// The times between the arrivals of a buffer's supply and of the demand, if there is one.
std::optional<Draws> supply_draws(const PlantSpec& plant, int buffer, const Source& source);
std::optional<Draws> demand_draws(const PlantSpec& plant, const Source& source);

}  // namespace taktline
