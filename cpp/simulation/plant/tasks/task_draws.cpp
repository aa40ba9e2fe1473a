#include "simulation/plant/tasks/task_draws.h"

#include <algorithm>

#include "simulation/plant/station_draws.h"

namespace taktline {

TaskDraws::TaskDraws(const PlantSpec::Station& spec, const Source& source) : spec_(&*spec.tasks) {
  times_.reserve(spec_->times.size());
  for (const auto& [job, time] : spec_->times) {
    times_.emplace_back(time.view(), source, spec.stream, kFirstJobPurpose + job);
  }
  setups_.reserve(spec_->setups.size());
  for (const Law& time : spec_->setups) {
    setups_.emplace_back(time.view(), source, spec.stream, kFirstSetupPurpose + setups_.size());
  }
  if (spec_->loading) loading_.emplace(spec_->loading->view(), source, spec.stream, kLoadPurpose);
}

Draws* TaskDraws::time_of(std::uint32_t job) {
  const auto* found = find_entry(spec_->times, job);
  return found ? &times_[found - spec_->times.data()] : nullptr;
}

Draws* TaskDraws::changeover(std::uint32_t from, std::uint32_t to) {
  if (from == to || setups_.empty()) return nullptr;
  const auto* found = find_entry(spec_->changeovers, std::pair(from, to));
  const int setup = found ? found->second : spec_->setup;
  return setup == PlantSpec::kNone ? nullptr : &setups_[setup];
}

JobOrder::JobOrder(const PlantSpec::Products& spec, std::uint64_t stream, const Source& source,
                   int lane)
    : spec_(&spec) {
  if (spec.sequence.empty())
    chance_.emplace(unit_interval(), source, stream, kFirstMixPurpose + lane);
}

std::uint32_t JobOrder::next() {
  if (chance_) {
    // The last takes all that is left, whatever rounding made of the sum of the shares.
    const auto& mix = spec_->mix;
    const auto is_before = [](double drawn, const auto& entry) { return drawn < entry.second; };
    return std::upper_bound(mix.begin(), mix.end() - 1, chance_->next(), is_before)->first;
  }
  const auto [job, count] = spec_->sequence[campaign_];
  if (++started_ == count) {
    started_ = 0;
    if (++campaign_ == spec_->sequence.size()) campaign_ = 0;
  }
  return job;
}

}  // namespace taktline
