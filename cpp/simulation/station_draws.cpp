#include "simulation/station_draws.h"

namespace taktline {
namespace {

enum Purpose { kSupply, kTime, kChance, kFirstFailure };

}  // namespace

StationDraws::StationDraws(const LineSpec& line, std::size_t index, const Source& source)
    : time(line.stations[index].time.view(), source, index, kTime),
      chance(unit_interval(), source, index, kChance),
      station(&line.stations[index]) {
  std::uint64_t purpose = kFirstFailure;
  failures.reserve(station->failures.size());
  for (const auto& failure : station->failures) {
    failures.push_back({{failure.uptime.view(), source, index, purpose},
                        {failure.repair.view(), source, index, purpose + 1}});
    purpose += 2;
  }
}

double StationDraws::first_uptime(std::size_t mode) {
  const double uptime = failures[mode].uptime.next();
  if (station->failures[mode].uptime.family == Family::exponential) return uptime;
  return uptime * chance.next();
}

std::optional<Draws> supply_draws(const LineSpec& line, const Source& source) {
  if (!line.supply) return std::nullopt;
  return Draws(line.supply->view(), source, 0, kSupply);
}

// Only the first station has a supply, so the second one's stream is free.
std::optional<Draws> demand_draws(const LineSpec& line, const Source& source) {
  if (!line.control || !line.control->demand) return std::nullopt;
  return Draws(line.control->demand->view(), source, 1, kSupply);
}

}  // namespace taktline
