#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "random/draws.h"
#include "simulation/core/histogram.h"

namespace taktline {

// One or more replications of a system that advance together on one thread.
class Engine {
 public:
  Engine(const Source& source, int replications) : source_(source), histograms_(replications) {}
  Engine(const Engine&) = delete;
  virtual ~Engine() = default;

  // Runs each replication for `parts` more parts and adds their totals to its row of `totals`.
  virtual void advance(std::uint64_t parts, double* totals) = 0;

  // The same for a span of time, the events at its end included. Not all engines have a clock.
  virtual void run_for(double time, double* totals);

  // Only the engines of plants have these. The first says whether to follow the critical path from
  // now on, and to add it up in `paths_`. The second gives each station a new group for its luck.
  virtual void trace(bool is_on);
  virtual void group_luck(const std::vector<std::size_t>& groups);

 protected:
  friend class Replications;

  // Its thread now turns to another engine, so it should let go of any large scratch memory.
  virtual void pause() {}

  Source source_;
  std::vector<Histogram> histograms_;       // of lead times, one a replication
  std::vector<std::vector<double>> paths_;  // likewise, once it traces
};

// What fixes the random numbers of some replications, and the kernels that draw them.
struct Seeding {
  std::uint64_t replications;
  std::uint64_t seed;
  Isa isa;
};

// Independent replications of one system. The result does not depend on the number of threads.
class Replications {
 public:
  // `columns` is the length of a replication's row of totals. `make` gives the engine whose first
  // replication is that of its argument.
  Replications(const Seeding& seeding, std::size_t columns, Interrupt& interrupt,
               const std::function<std::unique_ptr<Engine>(const Source&)>& make);
  Replications(const Replications&) = delete;
  Replications(Replications&&) = default;

  std::size_t engines() const { return engines_.size(); }
  std::size_t count() const { return engines_.size() * engines_[0]->histograms_.size(); }
  std::size_t columns() const { return columns_; }

  // Runs consecutive segments, of parts[segment][engine] parts a replication, and adds to
  // totals[segment][replication][column].
  void advance(const std::uint64_t* parts, std::size_t segments, double* totals, int threads,
               Interrupt& interrupt);

  // The same for segments of times[segment][engine].
  void run_for(const double* times, std::size_t segments, double* totals, int threads,
               Interrupt& interrupt);

  // From now on, counts lead times in bins around `scale`.
  void record_lead_times(double scale);
  const Histogram& histogram(std::size_t replication) const;

  // As for each engine. `take_paths` gives what each replication has added up since the last call.
  void trace(bool is_on);
  void group_luck(const std::vector<std::size_t>& groups);
  std::vector<std::vector<double>> take_paths();

 private:
  template <class Length>
  void run(void (Engine::*step)(Length, double*), const Length* lengths, std::size_t segments,
           double* totals, int threads, Interrupt& interrupt);

  std::vector<std::unique_ptr<Engine>> engines_;
  std::size_t columns_;
};

}  // namespace taktline
