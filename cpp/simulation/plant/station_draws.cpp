#include "simulation/plant/station_draws.h"

namespace taktline {
namespace {

enum Purpose { kArrivals, kTime, kChance, kFirstFailure };

std::optional<Draws> gaps_of(const std::optional<PlantSpec::Arrivals>& arrivals,
                             const Source& source) {
  if (!arrivals) return std::nullopt;
  return Draws(arrivals->gap.view(), source, arrivals->stream, kArrivals);
}

}  // namespace

StationDraws::StationDraws(const PlantSpec::Station& spec, const Source& source)
    : time(spec.time.view(), source, spec.stream, kTime),
      chance(unit_interval(), source, spec.stream, kChance),
      station(&spec) {
  std::uint64_t purpose = kFirstFailure;
  failures.reserve(spec.failures.size());
  for (const auto& failure : spec.failures) {
    failures.push_back({{failure.uptime.view(), source, spec.stream, purpose},
                        {failure.repair.view(), source, spec.stream, purpose + 1}});
    purpose += 2;
  }
}

double StationDraws::first_uptime(std::size_t mode) {
  const double uptime = failures[mode].uptime.next();
  if (station->failures[mode].uptime.family == Family::exponential) return uptime;
  return uptime * chance.next();
}

// Their purposes lie apart from those of `StationDraws`, which gives the lanes their first uptimes.
LaneFailureDraws::LaneFailureDraws(const PlantSpec::Station& spec, std::size_t mode,
                                   const Source& source, int lane)
    : uptime(spec.failures[mode].uptime.view(), source, spec.stream, kFirstLanePurpose + 2 * mode,
             lane),
      repair(spec.failures[mode].repair.view(), source, spec.stream,
             kFirstLanePurpose + 2 * mode + 1, lane) {}

Draws route_draws(std::uint64_t stream, const Source& source) {
  return Draws(unit_interval(), source, stream, kRoutePurpose);
}

std::optional<Draws> supply_draws(const PlantSpec& plant, int buffer, const Source& source) {
  return gaps_of(plant.buffers[buffer].supply, source);
}

std::optional<Draws> demand_draws(const PlantSpec& plant, const Source& source) {
  if (!plant.control) return std::nullopt;
  return gaps_of(plant.control->demand, source);
}

}  // namespace taktline
