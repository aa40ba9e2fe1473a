#include "simulation/networks/repair_engine.h"

#include <algorithm>
#include <bit>
#include <memory>

#include "runtime/interrupt.h"
#include "simulation/core/fifo.h"

namespace taktline {
namespace {

enum RepairColumn { kInShop, kBusy, kOnShelf, kBackorders, kInTransit, kRunning, kAllRun, kGroup };

constexpr std::uint64_t kBatch = 1 << 14;  // events between two restarts of the clock

// Follows the jumps of the Markov chain. A state lasts for its mean time, which leaves the time
// averages as they are and removes one source of noise. The depot is site 0, a base with no
// machines, so that one rule gives the rates and the measures of all sites.
class RepairEngine final : public Engine {
 public:
  RepairEngine(const RepairShop& depot, const std::vector<RepairBase>& bases, const Source& source)
      : Engine(source, 1),
        chance_(unit_interval(), source_, 0, 0),
        leaves_(std::bit_ceil(bases.size() + 1)),
        rates_(2 * leaves_) {
    sites_.push_back({{depot, 0, 0, 0, 0}});
    for (const RepairBase& base : bases) sites_.push_back({base});
    for (std::size_t at = 0; at < sites_.size(); ++at) refresh(at);
  }

  void advance(std::uint64_t events, double* totals) override {
    groups_ = totals + 1;
    while (events > 0) {
      const std::uint64_t batch = std::min(events, kBatch);
      for (std::uint64_t k = 0; k < batch; ++k) step();
      for (std::size_t at = 0; at < sites_.size(); ++at) touch(at).since = 0;
      totals[0] += now_;
      now_ = 0;
      events -= batch;
    }
  }

 private:
  struct Site {
    RepairBase spec;
    std::int64_t in_shop = 0, in_transit = 0, owed = 0;  // `owed` by the depot to this base
    double since = 0;

    // Negative when machines stand, or at the depot when bases wait.
    std::int64_t surplus() const { return spec.shop.spares - in_shop - in_transit - owed; }
    std::int64_t running() const {
      return std::clamp(spec.machines + surplus(), std::int64_t{0}, spec.machines);
    }
    std::int64_t busy() const { return std::min(in_shop, spec.shop.crew); }

    double repairs() const { return busy() * spec.shop.rate; }
    double arrivals() const { return in_transit * spec.transport_rate; }
    double local_failures() const { return running() * spec.local_rate; }
    double depot_failures() const { return running() * spec.depot_rate; }
  };

  void step() {
    now_ += 1 / rates_[1];
    double draw = chance_.next() * rates_[1];
    std::size_t node = 1;
    while (node < leaves_) {
      node *= 2;
      // Rounding must not lead into a branch where nothing can happen.
      const bool right = (draw >= rates_[node]) & (rates_[node + 1] > 0);
      draw -= right * rates_[node];
      node += right;
    }
    const std::size_t at = node - leaves_;
    Site& site = touch(at);
    const double repairs = site.repairs(), arrivals = repairs + site.arrivals();
    const double local = arrivals + site.local_failures();
    if (at == 0) {
      repair_at_depot();
    } else if (draw < repairs) {
      --site.in_shop;
    } else if (draw < arrivals) {
      --site.in_transit;
    } else if (draw < local) {
      ++site.in_shop;
    } else if (site.depot_failures() > 0) {
      order(at);
    }
    refresh(at);
  }

  void order(std::size_t at) {
    Site& depot = touch(0);
    if (depot.surplus() > 0) {
      ship(sites_[at]);
    } else {
      ++sites_[at].owed;
      waiting_.push(static_cast<std::uint32_t>(at));
    }
    ++depot.in_shop;
    refresh(0);
  }

  void repair_at_depot() {
    --sites_[0].in_shop;
    if (waiting_.empty()) return;
    const std::size_t at = waiting_.pop();
    Site& base = touch(at);
    --base.owed;
    ship(base);
    refresh(at);
  }

  static void ship(Site& base) { base.in_transit += base.spec.transport_rate > 0; }

  // Brings a site's integrals up to date, as is due before it changes.
  Site& touch(std::size_t at) {
    Site& site = sites_[at];
    const double span = now_ - site.since;
    double* row = groups_ + kGroup * at;
    site.since = now_;
    row[kInShop] += span * site.in_shop;
    row[kBusy] += span * site.busy();
    row[kOnShelf] += span * std::max(site.surplus(), std::int64_t{0});
    row[kBackorders] += span * (at == 0 ? waiting_.size() : site.owed);
    row[kInTransit] += span * site.in_transit;
    row[kRunning] += span * site.running();
    row[kAllRun] += span * (at > 0 && site.surplus() >= 0);
    return site;
  }

  void refresh(std::size_t at) {
    const Site& site = sites_[at];
    std::size_t node = leaves_ + at;
    rates_[node] = site.repairs() + site.arrivals() + site.local_failures() + site.depot_failures();
    for (node /= 2; node > 0; node /= 2) rates_[node] = rates_[2 * node] + rates_[2 * node + 1];
  }

  Draws chance_;
  std::size_t leaves_;
  std::vector<double> rates_;  // a tree of sums, with a leaf for each site
  std::vector<Site> sites_;
  Fifo<std::uint32_t> waiting_;  // the base of each backorder, oldest first
  double now_ = 0;
  double* groups_ = nullptr;
};

}  // namespace

Replications simulate_repair_network(const RepairShop& depot, const std::vector<RepairBase>& bases,
                                     const Seeding& seeding, Interrupt& interrupt) {
  const std::size_t columns = 1 + kGroup * (bases.size() + 1);
  return {seeding, columns, interrupt, [&](const Source& source) {
            return std::make_unique<RepairEngine>(depot, bases, source);
          }};
}

}  // namespace taktline
