#include "chains/server.h"

namespace taktline {
namespace {

template <class Change>
ServerMove changed(Server server, double weight, Change change) {
  change(server);
  return {std::move(server), weight};
}

void add_repair(const Server& server, const PhaseStation& station, std::vector<ServerMove>& moves) {
  const PhaseStation::Failure& failure = station.failures[server.failure];
  for (const auto& step : failure.repair.steps[server.repair_phase]) {
    if (step.to != Phases::kEnd) {
      moves.push_back(changed(server, step.weight, [&](Server& s) { s.repair_phase = step.to; }));
      continue;
    }
    for (const auto& start : failure.uptime.start) {
      moves.push_back(changed(server, step.weight * start.weight, [&](Server& s) {
        s.wear[s.failure] = start.to;
        s.failure = Server::kUp;
        s.repair_phase = 0;
      }));
    }
  }
}

void add_wear(const Server& server, const PhaseStation& station, int mode,
              std::vector<ServerMove>& moves) {
  const PhaseStation::Failure& failure = station.failures[mode];
  for (const auto& step : failure.uptime.steps[server.wear[mode]]) {
    if (step.to != Phases::kEnd) {
      moves.push_back(changed(server, step.weight, [&](Server& s) { s.wear[mode] = step.to; }));
      continue;
    }
    for (const auto& start : failure.repair.start) {
      moves.push_back(changed(server, step.weight * start.weight, [&](Server& s) {
        s.wear[mode] = 0;
        s.failure = mode;
        s.repair_phase = start.to;
      }));
    }
  }
}

void add_work(const Server& server, const PhaseStation& station, std::vector<ServerMove>& moves) {
  const auto end = [&](Server::Activity activity, double rate, ServerMove::Outcome outcome) {
    Server after = server;
    after.activity = activity;
    after.phase = 0;
    moves.push_back({after, rate, outcome});
  };
  for (const auto& step : station.time.steps[server.phase]) {
    if (step.to != Phases::kEnd) {
      moves.push_back(changed(server, step.weight, [&](Server& s) { s.phase = step.to; }));
      continue;
    }
    end(Server::blocked, step.weight * (1 - station.scrap - station.rework), ServerMove::finished);
    if (station.scrap > 0) end(Server::idle, step.weight * station.scrap, ServerMove::scrapped);
    if (station.rework == 0) continue;
    for (ServerMove& again : starts_of(server, station)) {
      again.weight *= step.weight * station.rework;
      moves.push_back(again);
    }
  }
}

}  // namespace

Server new_server(const PhaseStation& station) {
  Server server;
  for (const auto& failure : station.failures) server.wear.push_back(failure.uptime.start[0].to);
  return server;
}

std::vector<ServerMove> moves_of(const Server& server, const PhaseStation& station) {
  std::vector<ServerMove> moves;
  if (!server.up()) {
    add_repair(server, station, moves);
    return moves;
  }
  const bool working = server.activity == Server::working;
  if (working) add_work(server, station, moves);
  for (int mode = 0; mode < static_cast<int>(station.failures.size()); ++mode) {
    if (working || station.failures[mode].time_clock) add_wear(server, station, mode, moves);
  }
  return moves;
}

std::vector<ServerMove> starts_of(const Server& server, const PhaseStation& station) {
  std::vector<ServerMove> starts;
  for (const auto& start : station.time.start) {
    starts.push_back(changed(server, start.weight, [&](Server& s) {
      s.activity = Server::working;
      s.phase = start.to;
    }));
  }
  return starts;
}

}  // namespace taktline
