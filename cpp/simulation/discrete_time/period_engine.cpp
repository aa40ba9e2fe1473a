#include "simulation/discrete_time/period_engine.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "runtime/interrupt.h"
#include "runtime/isa.h"

namespace taktline {
namespace {

enum PeriodPurpose { kCapacityDraws, kDemandDraws };

constexpr std::int64_t kMostBatchPeriods = 4096;

// Owns the memory that the kernel works on, and empties its 32-bit sums before they overflow.
class PeriodEngine final : public Engine {
 public:
  PeriodEngine(std::shared_ptr<const PeriodSpec> spec, const PeriodRules& rules, int bins,
               std::int32_t top, const Source& source)
      : Engine(source, kCountLanes),
        spec_(std::move(spec)),
        saturated_(rules.saturated),
        largest_(spec_->demand.values.back()),
        histogram_(bins),
        table_((kPeriodBlock + 1) * (spec_->next.size() + 1)),
        line_{.demand = draws(spec_->demand, 0, kDemandDraws),
              .table = table_.data(),
              .signal = rules.signal,
              .late_cards = rules.late_cards,
              .histogram = histogram_.data(),
              .bins = bins,
              .top = top} {
    const int count = static_cast<int>(spec_->next.size());
    line_.stage_count = count;
    for (int j = 0; j < count; ++j) {
      const Quantity& capacity = spec_->capacities[j];
      const bool adjacent = spec_->next[j] == j + 1;
      stages_.push_back({.over_previous = j > 0 && spec_->next[j - 1] == j ? 0 : kNoStockLimit,
                         .over_next = adjacent ? rules.cards[j] : kNoStockLimit,
                         .over_signal = rules.targets[j],
                         .capacity = draws(capacity, j, kCapacityDraws)});
      if (!adjacent) branches_.push_back({j, spec_->next[j], rules.cards[j]});
      std::ranges::fill(total(j).lane, rules.start[j]);
      largest_ = std::max<std::int64_t>(largest_, capacity.values.back());
    }
    line_.branches = branches_.data();
    line_.branch_count = static_cast<int>(branches_.size());
    line_.stages = stages_.data();
  }

  void advance(std::uint64_t periods, double* totals) override {
    const auto run = TAKTLINE_DISPATCH(source_.isa, run_periods);
    const int columns = kPeriodColumns + line_.stage_count + line_.bins;
    while (periods > 0) {
      source_.interrupt->check();
      const int batch = static_cast<int>(std::min(periods, safe_batch()));
      const Counts finished = output();
      run(line_, batch);
      for (int lane = 0; lane < kCountLanes; ++lane) {
        double* row = totals + lane * columns;
        row[kPeriods] += batch;
        row[kMade] += output().lane[lane] - finished.lane[lane];
        collect(lane, row);
      }
      line_.bins_used = 0;
      periods -= batch;
    }
  }

 private:
  Counts& total(int column) { return table_[line_.used * (line_.stage_count + 1) + column]; }
  Counts& output() { return total(line_.stage_count - 1); }
  Counts& demanded() { return total(line_.stage_count); }

  QuantityDraws draws(const Quantity& law, std::uint64_t stage, PeriodPurpose purpose) const {
    QuantityDraws result{.stream = Stream({source_.seed, source_.replication, stage, purpose}),
                         .value = law.values.data(),
                         .edge = law.edges.data(),
                         .edges = static_cast<int>(law.edges.size())};
    for (int place = 0; place < 32; ++place) {
      for (int k = 0; k < std::min(result.edges, kFewEdges); ++k) {
        if ((law.edges[k] << place >> 31) == 0) continue;
        result.digit[place][k] = ~std::uint64_t{0};
        result.digits = place + 1;
      }
    }
    return result;
  }

  // The most periods over which the cumulative counts can be summed.
  std::uint64_t safe_batch() {
    std::int32_t low = 0, high = 0;
    for (int j = 0; j < line_.stage_count; ++j) {
      for (const std::int32_t made : total(j).lane) {
        low = std::min(low, made);
        high = std::max(high, made);
      }
    }
    const std::int64_t span = std::int64_t{high} - low;
    if (span > kNoStockLimit / 2) throw std::overflow_error("the backlog is too large to count");
    std::int64_t batch = kMostBatchPeriods;
    while (batch * (span + batch * largest_) > kNoStockLimit) batch /= 2;
    return batch;
  }

  // Also restarts the counts from the demand so far.
  void collect(int lane, double* row) {
    const auto take = [lane](Counts& sum) -> double { return std::exchange(sum.lane[lane], 0); };
    const std::int32_t origin = (saturated_ ? output() : demanded()).lane[lane];
    row[kDemanded] += take(demanded());
    row[kUnmet] += take(line_.unmet);
    row[kBacklogged] += take(line_.backlog);
    row += kPeriodColumns;
    for (int j = 0; j < line_.stage_count; ++j) {
      const double sum = take(stages_[j].sum);
      const int next = spec_->next[j];
      *row++ +=
          next < line_.stage_count ? sum - stages_[next].sum.lane[lane] : take(line_.finished);
      total(j).lane[lane] -= origin;
    }
    for (int bin = 0; bin < line_.bins_used; ++bin) row[bin] += take(histogram_[bin]);
  }

  std::shared_ptr<const PeriodSpec> spec_;
  bool saturated_;
  std::int64_t largest_;  // of all quantities
  std::vector<PeriodStage> stages_;
  std::vector<Branch> branches_;
  std::vector<Counts> histogram_;
  std::vector<Counts> table_;
  PeriodLanes line_;
};

}  // namespace

Replications simulate_periods(const PeriodSpec& line, const PeriodRules& rules, int bins,
                              std::int32_t top, const Seeding& seeding, Interrupt& interrupt) {
  const auto shared = std::make_shared<const PeriodSpec>(line);
  const std::size_t columns = kPeriodColumns + line.next.size() + bins;
  return {seeding, columns, interrupt, [&](const Source& source) {
            return std::make_unique<PeriodEngine>(shared, rules, bins, top, source);
          }};
}

}  // namespace taktline
