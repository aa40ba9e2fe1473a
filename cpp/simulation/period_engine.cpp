#include "simulation/period_engine.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "runtime/interrupt.h"
#include "runtime/isa.h"

namespace taktline {
namespace {

enum Purpose { kCapacityDraws, kDemandDraws };

constexpr std::int64_t kLongestBatch = 4096;

// Owns the memory that the kernel works on, and empties its 32-bit sums before they overflow.
class PeriodEngine final : public Engine {
 public:
  PeriodEngine(std::shared_ptr<const PeriodSpec> spec, const PeriodRules& rules, int bins,
               std::int32_t top, const Source& source)
      : Engine(source, kCountLanes),
        spec_(std::move(spec)),
        saturated_(rules.saturated),
        stages_(spec_->next.size() + 1, blank_stage()),
        histogram_(bins),
        line_{{}, {}, {}, {}, {}, draws(spec_->demand, 0, kDemandDraws), stages_.data(),
              static_cast<int>(spec_->next.size()), kPeriodBlock, rules.signal, rules.late_cards,
              histogram_.data(), bins, 0, top},
        largest_(spec_->demand.values.back()) {
    std::vector<bool> fed(stages_.size());
    for (int j = 0; j < line_.stage_count; ++j) {
      PeriodStage& stage = stages_[j];
      std::ranges::fill(stage.made.lane, rules.start[j]);
      std::ranges::fill(stage.supply.lane, kNoLimit);
      stage.next = &stages_[spec_->next[j]];
      stage.cards = rules.cards[j];
      stage.target = rules.targets[j];
      stage.first_feeder = !fed[spec_->next[j]];
      fed[spec_->next[j]] = true;
      stage.capacity = draws(spec_->capacities[j], j, kCapacityDraws);
      largest_ = std::max<std::int64_t>(largest_, spec_->capacities[j].values.back());
    }
  }

  void advance(std::uint64_t periods, double* totals) override {
    const auto run = TAKTLINE_DISPATCH(source_.isa, run_periods);
    const int columns = kPeriodColumns + line_.stage_count + line_.bins;
    while (periods > 0) {
      source_.interrupt->check();
      const int batch = static_cast<int>(std::min(periods, safe_batch()));
      const Counts finished = last().made;
      run(line_, batch);
      for (int lane = 0; lane < kCountLanes; ++lane) {
        double* row = totals + lane * columns;
        row[kPeriods] += batch;
        row[kMade] += last().made.lane[lane] - finished.lane[lane];
        collect(lane, row);
      }
      line_.bins_used = 0;
      periods -= batch;
    }
  }

 private:
  PeriodStage& last() { return stages_[line_.stage_count - 1]; }

  QuantityDraws draws(const Quantity& law, std::uint64_t stage, Purpose purpose) const {
    const Stream stream({source_.seed, source_.replication, stage, purpose});
    return {stream, law.values.data(), law.edges.data(), static_cast<int>(law.edges.size()), {}};
  }

  PeriodStage blank_stage() const {
    return {{}, {}, {}, nullptr, 0, 0, false, draws(spec_->demand, 0, kDemandDraws)};
  }

  // The most periods over which the cumulative counts can be summed.
  std::uint64_t safe_batch() const {
    std::int32_t low = 0, high = 0;
    for (int j = 0; j < line_.stage_count; ++j) {
      for (const std::int32_t made : stages_[j].made.lane) {
        low = std::min(low, made);
        high = std::max(high, made);
      }
    }
    const std::int64_t span = std::int64_t{high} - low;
    if (span > kNoLimit / 2) throw std::overflow_error("the backlog is too large to count");
    std::int64_t batch = kLongestBatch;
    while (batch * (span + batch * largest_) > kNoLimit) batch /= 2;
    return batch;
  }

  // Also restarts the counts from the demand so far.
  void collect(int lane, double* row) {
    const auto take = [lane](Counts& sum) -> double { return std::exchange(sum.lane[lane], 0); };
    const std::int32_t origin = (saturated_ ? last().made : line_.demanded).lane[lane];
    const double delivered = take(line_.delivered_sum);
    row[kDemanded] += take(line_.demanded);
    row[kUnmet] += take(line_.unmet);
    row[kBacklog] += take(line_.demanded_sum) - delivered;
    row += kPeriodColumns;
    for (int j = 0; j < line_.stage_count; ++j) {
      PeriodStage& stage = stages_[j];
      const double closing = take(stage.made_sum);
      *row++ += &stage == &last() ? take(line_.opening_sum) - delivered
                                  : closing - stage.next->made_sum.lane[lane];
      stage.made.lane[lane] -= origin;
    }
    for (int bin = 0; bin < line_.bins_used; ++bin) row[bin] += take(histogram_[bin]);
  }

  std::shared_ptr<const PeriodSpec> spec_;
  bool saturated_;
  std::vector<PeriodStage> stages_;
  std::vector<Counts> histogram_;
  PeriodLanes line_;
  std::int64_t largest_;  // of all quantities
};

}  // namespace

Replications simulate_periods(const PeriodSpec& line, const PeriodRules& rules, int bins,
                              std::int32_t top, std::uint64_t replications, Source source) {
  const auto shared = std::make_shared<const PeriodSpec>(line);
  std::vector<std::unique_ptr<Engine>> engines;
  for (; source.replication < replications; source.replication += kCountLanes) {
    engines.push_back(std::make_unique<PeriodEngine>(shared, rules, bins, top, source));
  }
  return Replications(std::move(engines), kPeriodColumns + line.next.size() + bins);
}

}  // namespace taktline
