#include "chains/station_states.h"

#include <algorithm>
#include <deque>
#include <map>
#include <numeric>
#include <string>
#include <tuple>
#include <unordered_map>

#include "chains/server.h"

namespace taktline {
namespace {

// Every state that one server can be in, with its moves. They are called kinds here.
class Kinds {
 public:
  struct Move {
    int to;
    double weight;
    ServerMove::Outcome outcome;
  };
  struct Kind {
    Server server;
    std::vector<Move> moves, starts;
    int released = 0;
    int mode = 0;
  };

  Kinds(const PhaseStation& station, Interrupt& interrupt) {
    double shortest = station.time.stay(0);
    for (int p = 1; p < station.time.size(); ++p)
      shortest = std::min(shortest, station.time.stay(p));
    std::map<Server, int> modes;
    id_of(new_server(station));
    for (std::size_t k = 0; k < kinds_.size(); ++k) {
      interrupt.check();
      Kind& kind = kinds_[k];
      Server server = kind.server;
      kind.moves = number(moves_of(server, station));
      if (server.activity == Server::idle && server.up()) {
        kind.starts = number(starts_of(server, station));
      }
      const bool long_phase =
          server.activity == Server::working && station.time.stay(server.phase) > 10 * shortest;
      server.activity = Server::idle;
      if (kind.server.activity == Server::blocked) kind.released = id_of(server);
      server.phase = long_phase;
      kind.mode = modes.try_emplace(server, static_cast<int>(modes.size())).first->second;
    }
  }

  const Kind& operator[](int id) const { return kinds_[id]; }

 private:
  int id_of(const Server& server) {
    const auto [at, added] = ids_.try_emplace(server, static_cast<int>(kinds_.size()));
    if (added) kinds_.emplace_back().server = server;
    return at->second;
  }

  std::vector<Move> number(const std::vector<ServerMove>& moves) {
    std::vector<Move> numbered;
    for (const auto& move : moves) numbered.push_back({id_of(move.to), move.weight, move.outcome});
    return numbered;
  }

  std::map<Server, int> ids_;
  std::deque<Kind> kinds_;
};

// A station's servers as runs of one kind: the starved ones in their order, then the blocked ones
// in theirs, then the others sorted by kind. A run is two characters, the kind and the count.
using Crew = std::u32string;

class CrewEditor {
 public:
  enum Queue { starved, blocked, none };

  explicit CrewEditor(const Kinds& kinds) : kinds_(kinds) {}

  Queue queue_of(int kind) const {
    const Server& server = kinds_[kind].server;
    if (server.activity == Server::blocked) return blocked;
    return server.activity == Server::idle && server.up() ? starved : none;
  }

  // Turns the server at `offset` in the run at `run` into `kind`. It keeps its place if it stays
  // in its queue, and otherwise goes to the back of its new one.
  const Crew& change(const Crew& crew, std::size_t run, char32_t offset, int kind) {
    const Queue queue = queue_of(kind);
    const bool stays = queue != none && queue == queue_of(crew[run]);
    bool placed = stays;
    result_.clear();
    for (std::size_t at = 0; at < crew.size(); at += 2) {
      const int other = static_cast<int>(crew[at]);
      if (!placed &&
          (queue_of(other) > queue || (queue == none && queue_of(other) == none && other > kind))) {
        append(kind, 1);
        placed = true;
      }
      if (at == run && stays) {
        append(other, offset);
        append(kind, 1);
        append(other, crew[at + 1] - offset - 1);
      } else {
        append(other, crew[at + 1] - (at == run));
      }
    }
    if (!placed) append(kind, 1);
    return result_;
  }

 private:
  void append(int kind, char32_t count) {
    if (count == 0) return;
    if (!result_.empty() && result_[result_.size() - 2] == static_cast<char32_t>(kind)) {
      result_.back() += count;
    } else {
      result_ += {static_cast<char32_t>(kind), count};
    }
  }

  const Kinds& kinds_;
  Crew result_;
};

// Numbers distinct crews as they turn up.
class CrewNumbers {
 public:
  StationStates::Id operator()(const Crew& crew) {
    const auto [at, added] = ids_.try_emplace(crew, static_cast<StationStates::Id>(crews_.size()));
    if (added) crews_.push_back(&at->first);
    return at->second;
  }
  const Crew& operator[](std::size_t id) const { return *crews_[id]; }
  std::size_t size() const { return crews_.size(); }

 private:
  std::unordered_map<Crew, StationStates::Id> ids_;
  std::vector<const Crew*> crews_;
};

StationStates::State count_servers(const Crew& crew, const Kinds& kinds) {
  StationStates::State state;
  for (std::size_t run = 0; run < crew.size(); run += 2) {
    const auto& kind = kinds[static_cast<int>(crew[run])];
    const int count = static_cast<int>(crew[run + 1]);
    int* const shares[] = {&state.starved, &state.blocked, &state.working};
    *(kind.server.up() ? shares[kind.server.activity] : &state.down) += count;
    if (kind.server.activity == Server::working) state.in_process += count;
    if (kind.server.activity == Server::blocked) state.finished += count;
    for (const auto& move : kind.moves) {
      if (move.outcome == ServerMove::finished) state.finish_rate += count * move.weight;
    }
  }
  return state;
}

// The crew with each kind replaced by its mode, and no order kept.
Crew modes_of(const Crew& crew, const Kinds& kinds) {
  std::map<char32_t, char32_t> counts;
  for (std::size_t run = 0; run < crew.size(); run += 2) {
    counts[kinds[static_cast<int>(crew[run])].mode] += crew[run + 1];
  }
  Crew modes;
  for (const auto& [mode, count] : counts) modes += {mode, count};
  return modes;
}

std::int64_t phases_done(const Crew& crew, const Kinds& kinds) {
  std::int64_t sum = 0;
  for (std::size_t run = 0; run < crew.size(); run += 2) {
    sum += std::int64_t{kinds[static_cast<int>(crew[run])].server.phase} * crew[run + 1];
  }
  return sum;
}

}  // namespace

StationStates::StationStates(const PhaseStation& station, bool starves, bool blocks,
                             Interrupt& interrupt) {
  const Kinds kinds(station, interrupt);
  CrewEditor editor(kinds);
  CrewNumbers crews, modes;
  const int first_kind = starves ? 0 : kinds[0].starts[0].to;
  crews({static_cast<char32_t>(first_kind), static_cast<char32_t>(station.servers)});

  std::vector<State> found;
  std::vector<std::int64_t> progress;
  for (std::size_t id = 0; id < crews.size(); ++id) {
    if (id % 256 == 0) interrupt.check();
    const Crew& crew = crews[id];
    State state = count_servers(crew, kinds);
    state.mode = modes(modes_of(crew, kinds));
    const bool must_start = !starves && state.starved > 0;
    const bool must_release = !blocks && state.finished > 0;
    const auto add = [&](std::size_t run, char32_t offset, const Kinds::Move& move, double count) {
      moves_.push_back({crews(editor.change(crew, run, offset, move.to)),
                        move.outcome == ServerMove::finished, count * move.weight});
    };

    state.first_move = static_cast<std::uint32_t>(moves_.size());
    for (std::size_t run = 0; run < crew.size() && !must_start && !must_release; run += 2) {
      const int kind = static_cast<int>(crew[run]);
      const auto queue = editor.queue_of(kind);
      for (const auto& move : kinds[kind].moves) {
        if (queue != CrewEditor::none && queue == editor.queue_of(move.to)) {
          for (char32_t offset = 0; offset < crew[run + 1]; ++offset) add(run, offset, move, 1);
        } else {
          add(run, 0, move, crew[run + 1]);
        }
      }
    }
    state.first_start = static_cast<std::uint32_t>(moves_.size());
    if (!must_release) {
      for (const auto& move : kinds[static_cast<int>(crew[0])].starts) add(0, 0, move, 1);
    }
    state.end = static_cast<std::uint32_t>(moves_.size());

    if (state.finished > 0 && !must_start) {
      std::size_t run = 0;
      while (editor.queue_of(static_cast<int>(crew[run])) != CrewEditor::blocked) run += 2;
      state.released =
          crews(editor.change(crew, run, 0, kinds[static_cast<int>(crew[run])].released));
    }
    found.push_back(state);
    progress.push_back(phases_done(crew, kinds));
  }
  modes_ = static_cast<Id>(modes.size());

  // Number the states by the work left in them. Nearly all transitions of a line then lead to
  // lower states, and a Gauss-Seidel sweep follows a part along its whole way.
  std::vector<Id> order(found.size()), number(found.size());
  std::iota(order.begin(), order.end(), 0);
  const auto work_left = [&](Id id) {
    return std::tuple(found[id].in_process, found[id].finished, -progress[id], found[id].down, id);
  };
  std::sort(order.begin(), order.end(), [&](Id a, Id b) { return work_left(a) < work_left(b); });
  for (Id id = 0; id < order.size(); ++id) number[order[id]] = id;
  for (Id id : order) {
    states_.push_back(found[id]);
    states_.back().released = number[found[id].released];
  }
  for (Move& move : moves_) move.to = number[move.to];
  initial_ = number[0];
}

}  // namespace taktline
