#include "simulation/plant/tasks/crew.h"

#include <algorithm>

#include "simulation/plant/station_draws.h"

namespace taktline::tasks {

Crew::Crew(const PlantSpec::Crew& spec, std::uint64_t number, const Shifts& shifts,
           const Source& source)
    : shifts_(&shifts), free_(spec.size) {
  if (!spec.walk) return;
  walks_.emplace(spec.walk->view(), source, number, kWalkPurpose);
  last_stations_.assign(spec.size, kNowhere);
}

void Crew::list(const Request& request) {
  requests_.insert(std::lower_bound(requests_.begin(), requests_.end(), request), request);
}

void Crew::withdraw(const Request& request) {
  requests_.erase(std::lower_bound(requests_.begin(), requests_.end(), request));
}

Crew::Assignment Crew::serve() {
  const Request first = requests_.back();
  requests_.pop_back();
  --free_;
  return {first.server, walks_ ? walk_to(first.station) : 0};
}

void Crew::release(int station) {
  ++free_;
  if (walks_) last_stations_.push_back(station);
}

// Whoever was last at this station goes, or else whoever has been free longest.
double Crew::walk_to(int station) {
  auto person = std::ranges::find(last_stations_, station);
  if (person == last_stations_.end()) person = last_stations_.begin();
  const bool walks = *person != station && *person != kNowhere;
  last_stations_.erase(person);
  return walks ? walks_->next() : 0;
}

}  // namespace taktline::tasks
