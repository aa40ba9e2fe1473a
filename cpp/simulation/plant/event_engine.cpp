#include "simulation/plant/event_engine.h"

#include <stdexcept>

#include "simulation/plant/graph/graph_engine.h"
#include "simulation/plant/part_flow.h"

namespace taktline {
namespace {

bool is_plain(const PlantSpec& plant) {
  const auto is_reliable = [](const PlantSpec::Station& station) {
    return station.failures.empty() && station.scrap + station.rework == 0;
  };
  const auto is_simple = [](const PlantSpec::Buffer& buffer) {
    return !buffer.supply && buffer.pallets == 0;
  };
  return !plant.links.has_loop() && std::ranges::all_of(plant.stations, is_reliable) &&
         std::ranges::all_of(plant.buffers, is_simple);
}

}  // namespace

std::unique_ptr<Engine> make_event_engine(const std::shared_ptr<const PlantSpec>& plant,
                                          const Source& source) {
  using events::PartFlow, events::Tier;
  if (plant->control && plant->shared) {
    throw std::invalid_argument("a plant cannot have both a control and shared places");
  }
  if (!plant->is_chained()) return make_graph_engine(plant, source);
  if (plant->control) return std::make_unique<PartFlow<Tier::pull>>(plant, source);
  if (plant->shared) return std::make_unique<PartFlow<Tier::shared>>(plant, source);
  if (is_plain(*plant)) return std::make_unique<PartFlow<Tier::plain>>(plant, source);
  return std::make_unique<PartFlow<Tier::push>>(plant, source);
}

}  // namespace taktline
