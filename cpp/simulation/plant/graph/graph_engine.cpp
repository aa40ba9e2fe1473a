#include "simulation/plant/graph/graph_engine.h"

#include <stdexcept>

#include "simulation/plant/deadlock.h"
#include "simulation/plant/graph/graph_flow.h"
#include "simulation/plant/graph/knot.h"

namespace taktline {
namespace graph {
namespace {

// No run of a stable plant has so many more parts in one buffer than the finite ones hold.
constexpr std::int64_t kMostInQueue = 1'000'000;
// So many moves without a part that leaves or comes are taken for a round that never ends.
constexpr std::uint64_t kMostMoves = 50'000'000;
// The search for a knot looks at every link, so it is made only after so many batches of events.
constexpr std::uint64_t kBatchesPerSearch = 16;

// Where nothing has moved for so many periods, no further turn of a shift will change that. Nor
// will a supply that has lost so many parts meanwhile.
constexpr double kPeriodsAtRest = 100;
constexpr std::uint64_t kLossesAtRest = 1000;

std::size_t count_clocks_of_places(const PlantSpec& plant) {
  std::size_t count = 0;
  for (const auto& station : plant.stations) count += station.batch.most > 1;
  for (const auto& buffer : plant.buffers) count += buffer.supply || buffer.transit > 0;
  return count;
}

}  // namespace

GraphFlow::GraphFlow(const std::shared_ptr<const PlantSpec>& plant, const Source& source)
    : EventLoop(plant, source, count_clocks_of_places(*plant) + plant->calendars.size()),
      graph_(*plant, stations_, source_),
      look_ahead_(graph_, servers_),
      products_(*plant_, source_),
      tasks_(*plant_, servers_, clocks_, path_, servers_.size() + count_clocks_of_places(*plant),
             source_) {
  for (Kind kind : {Kind::belt, Kind::supply, Kind::station}) {
    for (Place& place : graph_.places) {
      if (place.kind != kind || (place.station && place.batch.most == 1)) continue;
      place.clock = clocked_.size();
      clocked_.push_back(&place);
    }
  }
  for (Place& place : graph_.held_places()) {
    if (place.room <= kMostInQueue) finite_places_ += place.room;
    if (place.station) {
      finite_places_ += std::int64_t{plant->stations[place.number].servers} * place.batch.most;
    } else if (place.kind == Kind::endless) {
      hold(*place.way, graph_.parts.create(0), 0);  // it stands for all the raw parts
    } else if (place.kind == Kind::supply) {
      const int buffer = place.number - static_cast<int>(stations_.size());
      supplies_.push_back({*supply_draws(*plant, buffer, source_), place.number});
      set_own(place.clock, supplies_.back().gaps.next());
      if (plant->buffers[buffer].places != PlantSpec::kUnlimited) {
        add_door(place.clock, place.number, supplies_.back().gaps);
      }
    }
  }
  find_neighbours();
  open();
  after_event(0);
}

void GraphFlow::find_neighbours() {
  static constexpr std::int64_t kNoParts = 0;
  const auto level = [&](const Place* place, events::Fullness& fullness) {
    if (!place || (place->kind != Kind::buffer && place->kind != Kind::belt)) return &kNoParts;
    fullness = events::Fullness(plant_->buffers[place->number - stations_.size()].places);
    return &place->count.value;
  };
  for (Station& station : stations_) {
    const Place& place = graph_.places[station.number];
    const Place* before = place.feeders.empty() ? nullptr : place.feeders[0]->way->origin;
    const Place* after = place.way ? place.way->links[0].to : nullptr;
    neighbours_.emplace_back(level(before, station.before), level(after, station.after));
  }
}

void GraphFlow::collect_own(double* totals, double now) {
  tasks_.collect(totals, layout_, now);
  products_.collect(totals, layout_, now);
  for (Place& place : graph_.held_places()) {
    const double time = place.count.collect(now);
    if (place.station) {
      const double barred = std::min(time, place.station->up_time[events::idle]);
      place.station->up_time[events::idle] -= barred;
      place.station->up_time[events::blocked] += barred;
    } else {
      layout_.of_buffer(totals, place.number - stations_.size())[kWaiting] += tick_ * time;
    }
  }
  totals[kPartTime] += tick_ * wip_.collect(now);
  collect_supplies(supplies_, layout_, totals);
}

void GraphFlow::require_motion(double now, bool clocks_stopped, bool last) {
  require_bounded(now);
  if (batches_++ % kBatchesPerSearch != 0 && !last) return;
  if (auto knot = find_knot(graph_, servers_)) {
    knot->time *= tick_;
    throw std::move(*knot);
  }
  if (clocks_stopped || is_at_rest(now)) {
    std::vector<int> places = places_with_parts(graph_, servers_);
    if (!places.empty()) throw Deadlock(Deadlock::Cause::knot, places, tick_ * (epoch_ + now));
    for (const Station& station : stations_) places.push_back(station.number);
    throw Deadlock(Deadlock::Cause::no_parts, places, tick_ * (epoch_ + now));
  }
}

void GraphFlow::require_bounded(double now) {
  for (const Place& place : graph_.held_places()) {
    if (place.count.value > finite_places_ + kMostInQueue) {
      throw Deadlock(Deadlock::Cause::overflow, {place.number}, tick_ * (epoch_ + now));
    }
  }
  if (counts_[kGood] + counts_[kScrapped] > 0 || wip_.value > most_wip_)
    moves_at_progress_ = moves_;
  most_wip_ = std::max(most_wip_, wip_.value);
  if (moves_ - moves_at_progress_ > kMostMoves) {
    throw Deadlock(Deadlock::Cause::circling, places_with_parts(graph_, servers_),
                   tick_ * (epoch_ + now));
  }
}

// Whether nothing is left to happen but failures, and shifts and arrivals that change nothing.
bool GraphFlow::is_at_rest(double now) {
  if (std::exchange(moves_at_search_, moves_) != moves_) moved_by_ = epoch_ + now;
  const bool shifts_are_idle = !plant_->calendars.empty() &&
                               epoch_ + now - moved_by_ > kPeriodsAtRest * tasks_.longest_period();
  const auto may_move_a_part = [&](const Place* place) {
    if (place->kind != Kind::supply) return own_time(place->clock) != Clocks::kNever;
    if (place->changes_at_loss == moves_ + repairs_ && plant_->calendars.empty()) return false;
    if (shifts_are_idle && place->losses_in_a_row > kLossesAtRest) return false;
    return place->way->queue.size < place->way->links[0].to->batch.most;
  };
  const auto may_work = [&](const Server& server) {
    if (server.activity != events::idle) return server.activity == events::working;
    return server.down &&
           (!shifts_are_idle || !server.station->has_tasks || tasks_.is_broken(server));
  };
  return std::ranges::none_of(servers_, may_work) &&
         std::ranges::none_of(clocked_, may_move_a_part);
}

}  // namespace graph

std::unique_ptr<Engine> make_graph_engine(const std::shared_ptr<const PlantSpec>& plant,
                                          const Source& source) {
  const auto has_pallets = [](const PlantSpec::Buffer& buffer) { return buffer.pallets > 0; };
  if (plant->control || plant->shared || std::ranges::any_of(plant->buffers, has_pallets)) {
    throw std::invalid_argument("cards, pallets and shared places need stations in chains");
  }
  return std::make_unique<graph::GraphFlow>(plant, source);
}

}  // namespace taktline
