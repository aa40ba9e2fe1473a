#include "simulation/plant/graph/knot.h"

#include <algorithm>
#include <limits>

namespace taktline::graph {
namespace {

// What may still happen at each place. It starts from what is under way, and adds whatever that
// could lead to. So it errs on the side of hope, and what it rules out is certain.
class Prospects {
 public:
  Prospects(const Graph& graph, const std::vector<Server>& servers)
      : graph_(graph),
        of_place_(graph.places.size()),
        moves_(graph.ways.size()),
        opens_(graph.limits.size()) {
    for (const Server& server : servers) {
      Prospect& station = of_place_[server.station->number];
      station.frees |= server.activity != events::blocked;
      station.fills |= server.activity == events::working;
    }
    for (const Limit& limit : graph.limits) opens_[number(limit)] = limit.room > 0;
    for (const Place& place : graph.places) review_later(place);
    while (!unreviewed_.empty()) review(*unreviewed_.pop());
  }

  bool is_stuck(const Way& way) const {
    return way.queue.size > 0 && !is_entry(*way.origin) && !moves_[&way - graph_.ways.data()];
  }

  bool has_stuck_parts(const Place& place) const {
    return std::ranges::any_of(place.ways, [&](const Way& way) { return is_stuck(way); });
  }

  // What a place or a limit waits for in vain. The limits are numbered after the places.
  std::vector<int> awaited_by(int waiter) const {
    const int first_limit = static_cast<int>(graph_.places.size());
    std::vector<int> awaited;
    const auto add_closed = [&](Limits limits) {
      for (const Limit* limit : limits) {
        if (!opens_[number(*limit)]) awaited.push_back(first_limit + number(*limit));
      }
      return !open(limits);
    };
    if (waiter >= first_limit) {
      for (const Place* member : graph_.limits[waiter - first_limit].members) {
        if (has_stuck_parts(*member)) awaited.push_back(member->number);
      }
      return awaited;
    }

    const Place& place = graph_.places[waiter];
    for (const Way& way : place.ways) {
      for (const Link& link : is_stuck(way) ? way.links : std::span<Link>{}) {
        if (!add_closed(link.limits->enters)) awaited.push_back(link.to->number);
      }
    }
    if (!of(place).frees || of(place).fills) return awaited;
    add_closed(place.kit_limits);
    if (place.reserves && !may_reserve(place) && !add_closed(place.way->links[0].limits->claimed)) {
      awaited.push_back(place.way->links[0].to->number);
    }
    for (const Input& input : place.inputs) {
      for (const Link* link : gets_enough(place, input) ? std::span<Link* const>{} : input.links) {
        const Place& origin = *link->way->origin;
        if (!add_closed(link->limits->enters) && !is_entry(origin))
          awaited.push_back(origin.number);
      }
    }
    return awaited;
  }

 private:
  struct Prospect {
    bool frees = false;  // it may have a free place or server
    bool takes = false;  // it may take parts
    bool fills = false;  // further parts may become ready to leave it
    bool listed = false;
  };

  static bool is_entry(const Place& place) {
    return place.kind == Kind::supply || place.kind == Kind::endless;
  }
  int number(const Limit& limit) const { return static_cast<int>(&limit - graph_.limits.data()); }
  const Prospect& of(const Place& place) const { return of_place_[place.number]; }

  bool open(Limits limits) const {
    return std::ranges::all_of(limits, [&](const Limit* limit) { return opens_[number(*limit)]; });
  }

  bool may_reserve(const Place& place) const {
    const Link& link = place.way->links[0];
    return of(*link.to).frees && open(link.limits->claimed);
  }

  bool gets_enough(const Place& place, const Input& input) const {
    std::int64_t waiting = 0;
    for (const Link* link : input.links) {
      if (!open(link->limits->enters)) continue;
      if (of(*link->way->origin).fills) return true;
      waiting += link->way->queue.size;
    }
    const bool waits_for_ever = place.batch.wait == std::numeric_limits<double>::infinity();
    return waiting >= std::int64_t{input.quantity} * (waits_for_ever ? place.batch.least : 1);
  }

  bool may_pass(const Link& link) const {
    const bool has_place = link.claims && !link.to->station && !link.to->standing;
    return has_place || (open(link.limits->enters) && of(*link.to).takes);
  }

  void review(const Place& place) {
    Prospect& prospect = of_place_[place.number];
    const Prospect before = prospect;
    prospect.listed = false;
    bool moves = false;
    for (const Way& way : place.ways) {
      const auto passable = [&](const Link& link) { return may_pass(link); };
      const bool has_parts = way.queue.size > 0 || (prospect.fills && !place.station);
      if (has_parts && std::ranges::any_of(way.links, passable)) {
        moves = moves_[&way - graph_.ways.data()] = true;
      }
    }
    prospect.frees |=
        moves || (!place.station && place.room > 0) || (place.closed && !place.standing);

    const auto enough = [&](const Input& input) { return gets_enough(place, input); };
    const bool starts = prospect.frees && std::ranges::all_of(place.inputs, enough) &&
                        open(place.kit_limits) && (!place.reserves || may_reserve(place));
    const bool has_coming =
        place.in_transit.size > 0 || (!place.station && place.inputs[0].reserved);
    prospect.takes = place.gathers ? starts : prospect.frees;
    prospect.fills |= starts || is_entry(place) || (has_coming && (moves || !place.standing));

    for (const Limit* limit : moves || prospect.fills ? place.limits : Limits{}) {
      if (opens_[number(*limit)]) continue;
      opens_[number(*limit)] = true;
      for (const Link* gate : limit->gates) {
        review_later(*gate->to);
        review_later(*gate->way->origin);
      }
    }
    if (prospect.frees != before.frees || prospect.takes != before.takes) {
      for (const Link* link : place.feeders) review_later(*link->way->origin);
    }
    if (prospect.fills == before.fills) return;
    review_later(place);
    for (const Way& way : place.ways) {
      for (const Link& link : way.links) review_later(*link.to);
    }
  }

  void review_later(const Place& place) {
    if (!std::exchange(of_place_[place.number].listed, true)) unreviewed_.push(&place);
  }

  const Graph& graph_;
  std::vector<Prospect> of_place_;
  std::vector<bool> moves_;  // whether a part may leave by each way
  std::vector<bool> opens_;  // whether each limit may have room
  Fifo<const Place*> unreviewed_;
};

// All that `start` leads to, itself first and the farthest last.
std::vector<int> reached_from(int start, const std::vector<std::vector<int>>& edges) {
  std::vector<bool> seen(edges.size());
  std::vector<int> reached{start};
  seen[start] = true;
  for (std::size_t k = 0; k < reached.size(); ++k) {
    for (int next : edges[reached[k]]) {
      if (!seen[next]) reached.push_back(next);
      seen[next] = true;
    }
  }
  return reached;
}

// Follows the waits until all that they lead to leads back. If they end at a single place, which
// nothing ever reaches, the knot is the last way there.
std::vector<int> core_of(int start, const std::vector<std::vector<int>>& waits) {
  std::vector<std::vector<int>> backwards(waits.size());
  for (int waiter = 0; waiter < static_cast<int>(waits.size()); ++waiter) {
    for (int awaited : waits[waiter]) backwards[awaited].push_back(waiter);
  }
  for (;;) {
    const std::vector<int> reached = reached_from(start, waits);
    std::vector<bool> leads_back(waits.size());
    for (int waiter : reached_from(start, backwards)) leads_back[waiter] = true;
    const auto beyond = std::find_if(reached.rbegin(), reached.rend(), [&](int each) {
      return !leads_back[each] && !waits[each].empty();
    });
    if (beyond == reached.rend()) return reached;
    start = *beyond;
  }
}

}  // namespace

std::optional<Deadlock> find_knot(const Graph& graph, const std::vector<Server>& servers) {
  const Prospects prospects(graph, servers);
  const auto stuck =
      std::ranges::find_if(graph.ways, [&](const Way& way) { return prospects.is_stuck(way); });
  if (stuck == graph.ways.end()) return std::nullopt;

  const int first_limit = static_cast<int>(graph.places.size());
  std::vector<std::vector<int>> waits(graph.places.size() + graph.limits.size());
  for (int waiter = 0; waiter < static_cast<int>(waits.size()); ++waiter) {
    waits[waiter] = prospects.awaited_by(waiter);
  }
  std::vector<int> core = core_of(stuck->origin->number, waits);
  const auto holds_parts = [&](int member) {
    return member < first_limit && prospects.has_stuck_parts(graph.places[member]);
  };
  if (std::ranges::none_of(core, holds_parts)) core.push_back(stuck->origin->number);
  std::ranges::sort(core);

  Deadlock knot(Deadlock::Cause::knot, {}, 0);
  for (int member : core) {
    if (member >= first_limit) {
      knot.limits.push_back(member - first_limit);
      continue;
    }
    knot.places.push_back(member);
    for (const Way& way : graph.places[member].ways) {
      if (prospects.is_stuck(way))
        knot.time = std::max(knot.time, graph.parts[way.queue.tail].ready);
    }
  }
  return knot;
}

std::vector<int> places_with_parts(const Graph& graph, const std::vector<Server>& servers) {
  std::vector<bool> busy(graph.places.size());
  for (const Server& server : servers) {
    if (server.activity != events::idle) busy[server.station->number] = true;
  }
  std::vector<int> places;
  for (const Place& place : graph.places) {
    const bool holds = place.station ? busy[place.number] : place.count.value > 0;
    if (holds && place.kind != Kind::supply) places.push_back(place.number);
  }
  return places;
}

}  // namespace taktline::graph
