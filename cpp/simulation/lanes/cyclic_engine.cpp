#include "simulation/lanes/cyclic_engine.h"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

#include "runtime/interrupt.h"

namespace taktline {
namespace {

enum CyclicPurpose { kOrder, kFirstType };

// That of a plant with a buffer before each station.
TotalsLayout layout_of(const CyclicSpec& line) {
  return {line.times.size(), line.places.size(), 0, false, false};
}

class CyclicEngine final : public Engine {
 public:
  CyclicEngine(std::shared_ptr<const CyclicSpec> spec, const Source& source)
      : Engine(source, 1),
        spec_(std::move(spec)),
        chance_(unit_interval(), source_, 0, kOrder),
        stations_(spec_->times.size()) {
    const std::size_t types = spec_->times[0].size();
    draws_.reserve(types * stations_.size());
    for (std::size_t type = 0; type < types; ++type) {
      for (std::size_t j = 0; j < stations_.size(); ++j) {
        draws_.emplace_back(spec_->times[j][type].view(), source_, j, kFirstType + type);
      }
    }
    for (std::size_t j = 1; j < stations_.size(); ++j) {
      if (spec_->places[j] == PlantSpec::kUnlimited) continue;
      stations_[j].ring.assign(spec_->places[j] + 1, 0.0);
      batch_ = std::max(batch_, 4 * spec_->places[j]);
    }
    std::partial_sum(spec_->shares.begin(), spec_->shares.end(), std::back_inserter(cumulative_));
  }

  void advance(std::uint64_t parts, double* totals) override {
    while (parts > 0) {
      const std::uint64_t batch = std::min(parts, batch_);
      const double began = stations_.back().departed;
      double part_time = 0;
      for (std::uint64_t k = 0; k < batch; ++k) {
        const double lead_time = send(next_type());
        part_time += lead_time;
        if (histograms_[0].started()) histograms_[0].add(lead_time);
      }
      totals[kSpan] += stations_.back().departed - began;
      totals[kPartTime] += part_time;
      totals[kGood] += static_cast<double>(batch);
      collect_and_rebase(totals);
      parts -= batch;
    }
  }

 private:
  struct Station {
    double departed = 0;  // when the latest job left it
    double working = 0, blocked = 0, starved = 0, waiting = 0;
    // When the last `places + 1` jobs left it. Empty if the buffer before it is unlimited.
    std::vector<double> ring;
    std::size_t oldest = 0;
  };

  std::size_t next_type() {
    if (spec_->sequence.empty()) {
      // The last type takes all that is left, whatever rounding made of the sum of the shares.
      const auto found =
          std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, chance_.next());
      return found - cumulative_.begin();
    }
    const std::size_t type = spec_->sequence[position_];
    if (++position_ == spec_->sequence.size()) position_ = 0;
    return type;
  }

  // Takes one job through the whole line, and returns its lead time.
  double send(std::size_t type) {
    Draws* time = &draws_[type * stations_.size()];
    Station* const last = &stations_.back();
    const double born = stations_[0].departed;
    double arrival = born;
    for (Station* station = stations_.data(); station <= last; ++station, ++time) {
      const double work = time->next();
      const double start = std::max(arrival, station->departed), finish = start + work;
      double departure = finish;
      if (station != last && !station[1].ring.empty()) {
        departure = std::max(finish, station[1].ring[station[1].oldest]);
      }
      station->working += work;
      station->blocked += departure - finish;
      station->starved += start - station->departed;
      station->waiting += start - arrival;
      if (!station->ring.empty()) {
        station->ring[station->oldest] = departure;
        station->oldest = station->oldest + 1 == station->ring.size() ? 0 : station->oldest + 1;
      }
      arrival = station->departed = departure;
    }
    return arrival - born;
  }

  // Time restarts at the first station's latest departure, to keep its precision.
  void collect_and_rebase(double* totals) {
    const TotalsLayout layout = layout_of(*spec_);
    const double origin = stations_[0].departed;
    for (std::size_t j = 0; j < stations_.size(); ++j) {
      Station& station = stations_[j];
      double* row = layout.of_station(totals, j);
      row[kWorking] += std::exchange(station.working, 0.0);
      row[kBlocked] += std::exchange(station.blocked, 0.0);
      row[kStarved] += std::exchange(station.starved, 0.0);
      layout.of_buffer(totals, j)[kWaiting] += std::exchange(station.waiting, 0.0);
      station.departed -= origin;
      for (double& departure : station.ring) departure -= origin;
    }
  }

  std::shared_ptr<const CyclicSpec> spec_;
  Draws chance_;
  std::vector<Station> stations_;
  std::vector<Draws> draws_;  // [type][station]
  std::vector<double> cumulative_;
  std::size_t position_ = 0;
  std::uint64_t batch_ = 4096;  // jobs between two rebasings, which touch every ring
};

}  // namespace

Replications simulate_cyclic_line(const CyclicSpec& line, const Seeding& seeding,
                                  Interrupt& interrupt) {
  const auto shared = std::make_shared<const CyclicSpec>(line);
  return {seeding, layout_of(line).width, interrupt,
          [&](const Source& source) { return std::make_unique<CyclicEngine>(shared, source); }};
}

}  // namespace taktline
