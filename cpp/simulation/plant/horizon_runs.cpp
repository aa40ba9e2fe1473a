#include "simulation/plant/horizon_runs.h"

#include "runtime/parallel.h"
#include "simulation/plant/event_engine.h"

namespace taktline {

HorizonRuns::HorizonRuns(PlantSpec plant, double horizon, std::uint64_t seed, std::size_t groups)
    : plant_(std::make_shared<const PlantSpec>(std::move(plant))),
      horizon_(horizon),
      seed_(seed),
      totals_(groups, std::vector<double>(plant_->layout().width)),
      outputs_(groups) {}

void HorizonRuns::run(std::size_t each, Isa isa, int threads, Interrupt& interrupt) {
  const std::size_t groups = totals_.size();
  parallel_for(groups, threads, interrupt, [&](std::size_t group) {
    double* totals = totals_[group].data();
    for (std::uint64_t k = done_; k < done_ + each; ++k) {
      const double before = totals[kGood];
      const Source source{seed_, k * groups + group, isa, &interrupt};
      make_event_engine(plant_, source)->run_for(horizon_, totals);
      ++outputs_[group][static_cast<std::uint64_t>(totals[kGood] - before)];
    }
  });
  done_ += each;
}

std::map<std::uint64_t, std::uint64_t> HorizonRuns::outputs() const {
  std::map<std::uint64_t, std::uint64_t> all;
  for (const auto& group : outputs_) {
    for (const auto& [parts, runs] : group) all[parts] += runs;
  }
  return all;
}

}  // namespace taktline
