#include "simulation/core/replications.h"

#include <algorithm>
#include <stdexcept>

#include "runtime/parallel.h"

namespace taktline {

void Engine::run_for(double, double*) {
  throw std::invalid_argument("this engine cannot run for a given time");
}

void Engine::trace(bool) { throw std::invalid_argument("this engine follows no critical path"); }

void Engine::group_luck(const std::vector<std::size_t>&) {
  throw std::invalid_argument("this engine measures no luck");
}

Replications::Replications(const Seeding& seeding, std::size_t columns, Interrupt& interrupt,
                           const std::function<std::unique_ptr<Engine>(const Source&)>& make)
    : columns_(columns) {
  for (std::uint64_t next = 0; next < seeding.replications; next = count()) {
    interrupt.check();
    engines_.push_back(make({seeding.seed, next, seeding.isa, &interrupt}));
  }
}

void Replications::advance(const std::uint64_t* parts, std::size_t segments, double* totals,
                           int threads, Interrupt& interrupt) {
  run(&Engine::advance, parts, segments, totals, threads, interrupt);
}

void Replications::run_for(const double* times, std::size_t segments, double* totals, int threads,
                           Interrupt& interrupt) {
  run(&Engine::run_for, times, segments, totals, threads, interrupt);
}

template <class Length>
void Replications::run(void (Engine::*step)(Length, double*), const Length* lengths,
                       std::size_t segments, double* totals, int threads, Interrupt& interrupt) {
  const std::size_t n = engines();
  const std::size_t per_engine = count() / n * columns_;
  parallel_for(n, threads, interrupt, [&](std::size_t index) {
    Engine& engine = *engines_[index];
    engine.source_.interrupt = &interrupt;
    for (std::size_t at = index; at < segments * n; at += n) {
      (engine.*step)(lengths[at], totals + at * per_engine);
    }
    engine.pause();
  });
}

void Replications::record_lead_times(double scale) {
  for (auto& engine : engines_) {
    for (Histogram& histogram : engine->histograms_) histogram.start(scale);
  }
}

const Histogram& Replications::histogram(std::size_t replication) const {
  const std::size_t per_engine = count() / engines();
  return engines_[replication / per_engine]->histograms_[replication % per_engine];
}

void Replications::trace(bool is_on) {
  for (auto& engine : engines_) engine->trace(is_on);
}

void Replications::group_luck(const std::vector<std::size_t>& groups) {
  for (auto& engine : engines_) engine->group_luck(groups);
}

std::vector<std::vector<double>> Replications::take_paths() {
  std::vector<std::vector<double>> rows;
  for (auto& engine : engines_) {
    for (std::vector<double>& row : engine->paths_) {
      rows.push_back(row);
      std::ranges::fill(row, 0.0);
    }
  }
  return rows;
}

}  // namespace taktline
