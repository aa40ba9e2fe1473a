#include "simulation/networks/table_engine.h"

#include <stdexcept>

namespace taktline {
namespace {

// Each state counts with its mean stay in place of a drawn one, which gives the same long-run
// averages with less noise.
class TableEngine final : public Engine {
 public:
  TableEngine(std::shared_ptr<const EventTable> table, const Source& source)
      : Engine(source, 1),
        table_(std::move(table)),
        chance_(unit_interval(), source_, 0, 0),
        rates_(table_->events.size()) {
    for (const auto& variable : table_->variables) values_.push_back(variable.start);
    next_ = values_;
  }

  void advance(std::uint64_t events, double* totals) override {
    const EventTable& table = *table_;
    for (; events > 0; --events) {
      double total = 0;
      for (std::size_t e = 0; e < rates_.size(); ++e) {
        total += rates_[e] = table.rate(table.events[e], values_.data());
      }
      if (total == 0) {
        throw std::domain_error("the model stalls: no event can happen at " +
                                table.describe(values_.data()));
      }
      const double stay = 1 / total;
      double* column = totals;
      *column++ += stay;
      for (std::int32_t value : values_) *column++ += stay * value;
      for (const auto& each : table.measures)
        *column++ += stay * table.measured(each, values_.data());
      for (double rate : rates_) *column++ += stay * rate;
      fire(table.events[choose(total)]);
    }
  }

 private:
  std::size_t choose(double total) {
    double left = total * chance_.next();
    std::size_t chosen = 0;
    for (std::size_t e = 0; e < rates_.size() && left >= 0; ++e) {
      if (rates_[e] > 0) chosen = e;
      left -= rates_[e];
    }
    return chosen;
  }

  void fire(const EventTable::Event& event) {
    for (const auto& update : event.updates) {
      next_[update.variable] = table_->updated(event, update, values_.data());
    }
    for (const auto& update : event.updates) values_[update.variable] = next_[update.variable];
  }

  std::shared_ptr<const EventTable> table_;
  Draws chance_;
  std::vector<std::int32_t> values_, next_;
  std::vector<double> rates_;
};

}  // namespace

Replications simulate_table(const EventTable& table, const Seeding& seeding, Interrupt& interrupt) {
  const auto shared = std::make_shared<const EventTable>(table);
  const std::size_t columns =
      1 + table.variables.size() + table.measures.size() + table.events.size();
  return {seeding, columns, interrupt,
          [&](const Source& source) { return std::make_unique<TableEngine>(shared, source); }};
}

}  // namespace taktline
