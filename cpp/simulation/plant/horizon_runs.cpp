#include "simulation/shifts.h"

#include "runtime/parallel.h"
#include "simulation/event_engine.h"

namespace taktline {

Shifts::Shifts(LineSpec line, double horizon, std::uint64_t seed, std::size_t groups)
    : line_(std::make_shared<const LineSpec>(std::move(line))),
      horizon_(horizon),
      seed_(seed),
      totals_(groups, std::vector<double>(columns_of(*line_))),
      lead_times_(groups),
      outputs_(groups) {}

void Shifts::run(std::size_t each, Isa isa, int threads, Interrupt& interrupt) {
  const std::size_t groups = totals_.size();
  parallel_for(groups, threads, interrupt, [&](std::size_t group) {
    double* totals = totals_[group].data();
    for (std::uint64_t k = done_; k < done_ + each; ++k) {
      const double before = totals[kGood];
      const Source source{seed_, k * groups + group, isa, &interrupt};
      lead_times_[group] += make_event_engine(line_, source)->run_until(horizon_, totals);
      ++outputs_[group][static_cast<std::uint64_t>(totals[kGood] - before)];
    }
  });
  done_ += each;
}

std::map<std::uint64_t, std::uint64_t> Shifts::outputs() const {
  std::map<std::uint64_t, std::uint64_t> all;
  for (const auto& group : outputs_) {
    for (const auto& [parts, runs] : group) all[parts] += runs;
  }
  return all;
}

}  // namespace taktline
