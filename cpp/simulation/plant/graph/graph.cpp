#include "simulation/plant/graph/graph.h"

#include <algorithm>
#include <iterator>
#include <tuple>

namespace taktline::graph {
namespace {

// Both lists are in the order of the limits' numbers.
std::vector<Limit*> without(Limits limits, Limits others) {
  std::vector<Limit*> rest;
  std::ranges::set_difference(limits, others, std::back_inserter(rest));
  return rest;
}

// Lengthens a span of a flat array to the item after it, or starts it there.
template <class Item, class Stored>
void extend(std::span<Item>& span, Stored& item) {
  span = {span.empty() ? &item : span.data(), span.size() + 1};
}

}  // namespace

Graph::Graph(const PlantSpec& plant, std::vector<events::Station>& stations, const Source& source)
    : places(plant.stations.size() + plant.buffers.size() + 2) {
  add_places(plant, stations);
  add_links(plant, source);
  add_inputs(plant);
  add_limits(plant);
}

void Graph::add_places(const PlantSpec& plant, std::vector<events::Station>& stations) {
  auto place = places.begin();
  for (const PlantSpec::Station& spec : plant.stations) {
    place->kind = Kind::station;
    place->station = &stations[place - places.begin()];
    place->timed = spec.timed;
    place->batch = spec.batch;
    place->assembles = !spec.needs.empty();
    place->reserves = spec.reserves;
    place->splits = spec.batch.most > 1 || spec.reserves;
    place->intricate = place->gathers = place->splits || place->assembles;
    ++place;
  }
  for (const PlantSpec::Buffer& spec : plant.buffers) {
    place->kind = spec.transit > 0 ? Kind::belt : Kind::buffer;
    if (spec.entry) place->kind = spec.supply ? Kind::supply : Kind::endless;
    place->room = static_cast<std::int64_t>(std::min<std::uint64_t>(spec.places, Place::kPlenty));
    place->timed = spec.timed;
    place->transit = spec.transit;
    place->accumulating = spec.accumulating;
    ++place;
  }
  for (Kind kind : {Kind::exit, Kind::scrap}) {
    place->kind = kind;
    (place++)->room = Place::kPlenty;
  }
  for (Place& each : places) each.number = static_cast<int>(&each - places.data());
}

void Graph::add_links(const PlantSpec& plant, const Source& source) {
  const auto& specs = plant.links.all();
  links_.reserve(specs.size());
  ways.reserve(specs.size());
  const taktline::Link* last = nullptr;
  for (const taktline::Link& spec : specs) {
    Place& origin = places[spec.from];
    const bool new_routing = !last || last->from != spec.from || last->routing != spec.routing;
    const bool new_piece = new_routing || last->piece != spec.piece;
    if (new_routing) origin.routings.emplace_back();
    if (new_piece || last->branch != spec.branch) {
      const double drawn = new_piece ? 0 : ways.back().below;
      Way& way = ways.emplace_back();
      way.origin = &origin;
      way.below = drawn + spec.share;
      extend(origin.ways, way);
      if (new_piece) origin.routings.back().push_back(&way);
    }
    last = &spec;
    const std::size_t end = places.size() - (spec.to == Links::kExit ? 2 : 1);
    Place& to = places[spec.to >= 0 ? spec.to : end];
    Link& link = links_.emplace_back();
    link.to = &to;
    link.way = &ways.back();
    link.rank = spec.rank;
    link.input_number = spec.input;
    link.claims = origin.reserves;
    extend(link.way->links, link);
    if (link.claims) to.intricate = to.claimed = true;
    link.way->gathered |= to.gathers || link.claims;
  }

  const auto has_next_step = [&](const PlantSpec::Job& job) {
    return &plant.products->jobs[job.next] != &job;
  };
  const bool has_routes =
      plant.products && std::ranges::any_of(plant.products->jobs, has_next_step);
  for (Place& place : held_places()) {
    place.way = place.ways.data();
    place.draws = place.by_job = place.routings.size() > 1 || (has_routes && place.station);
    // The last branch of each piece takes what rounding leaves.
    place.ways.back().below = 1;
    std::size_t all_pieces = 0;
    for (const Pieces& pieces : place.routings) {
      place.splits |= pieces.size() > 1;
      all_pieces += pieces.size();
      for (Way* first : pieces) {
        if (first != place.way) first[-1].below = 1;
      }
    }
    if (place.ways.size() > all_pieces) {
      const std::uint64_t stream = place.station
                                       ? plant.stations[place.number].stream
                                       : plant.buffers[place.number - plant.stations.size()].stream;
      place.draws = true;
      place.chance = &chances_.emplace_back(route_draws(stream, source));
    }
  }
  for (Way& way : ways) {
    const auto reserves = [](const Link& link) { return link.to->reserves; };
    way.watched = way.links.size() > 1 && std::ranges::any_of(way.links, reserves);
  }
}

void Graph::add_inputs(const PlantSpec& plant) {
  for (Link& link : links_) feeders_.push_back(&link);
  std::ranges::stable_sort(feeders_, {}, [](const Link* link) {
    return std::tuple(link->to->number, link->input_number, int{link->rank});
  });

  std::size_t count = places.size();
  for (const PlantSpec::Station& spec : plant.stations) count += spec.needs.size();
  inputs_.reserve(count);
  for (Place& place : places) {
    if (!place.assembles) extend(place.inputs, inputs_.emplace_back());
    if (!place.station) continue;
    for (std::uint32_t quantity : plant.stations[place.number].needs) {
      extend(place.inputs, inputs_.emplace_back());
      inputs_.back().quantity = quantity;
    }
  }
  for (Link*& link : feeders_) {
    extend(link->input().links, link);
    extend(link->to->feeders, link);
  }
}

void Graph::add_limits(const PlantSpec& plant) {
  limits.reserve(plant.limits.size());
  std::vector<std::vector<Limit*>> over(plant.limits.empty() ? 0 : places.size());
  for (const PlantSpec::Limit& spec : plant.limits) {
    Limit& limit = limits.emplace_back();
    limit.room = spec.parts;
    for (int place : spec.places) {
      limit.members.push_back(&places.at(place));
      over[place].push_back(&limit);
    }
  }
  for (std::size_t place = 0; place < over.size(); ++place) {
    places[place].limits = keep(std::move(over[place]));
  }

  for (Place& place : places) {
    if (!place.assembles) continue;
    place.kit_limits = place.limits;
    for (const Link* link : place.feeders) {
      place.kit_limits = keep(without(place.kit_limits, link->way->origin->limits));
    }
  }
  for (Link& link : links_) {
    // The pieces for an assembly leave all their limits, and the part that they become enters its.
    const Limits from = link.way->origin->limits,
                 to = link.to->assembles ? Limits{} : link.to->limits;
    Crossing crossing;
    (link.claims ? crossing.claimed : crossing.enters) = keep(without(to, from));
    crossing.leaves = keep(without(from, to));
    link.limited = !crossing.enters.empty() || !crossing.leaves.empty();
    const bool crosses = link.limited || !crossing.claimed.empty();
    link.limits = crosses ? &crossings_.emplace_back(crossing) : &crossings_.front();
    for (Limits awaited : {crossing.enters, crossing.claimed, link.to->kit_limits}) {
      for (Limit* limit : awaited) {
        limit->gates.push_back(&link);
      }
    }
  }
  for (Limit& limit : limits) {
    const auto is_apart = [&](const Link* gate) {
      return gate->to != limit.gates.front()->to || gate->limits->enters.size() > 1;
    };
    limit.contested = limit.gates.size() > 1 && std::ranges::any_of(limit.gates, is_apart);
  }
}

Limits Graph::keep(std::vector<Limit*> list) {
  return list.empty() ? Limits{} : limit_lists_.emplace_back(std::move(list));
}

}  // namespace taktline::graph
