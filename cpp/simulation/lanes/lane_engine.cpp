#include "simulation/lanes/lane_engine.h"

#include <bit>
#include <deque>
#include <tuple>
#include <utility>

#include "runtime/isa.h"
#include "simulation/lanes/lane_gates.h"
#include "simulation/lanes/lane_path.h"
#include "simulation/lanes/lane_work.h"
#include "simulation/lanes/token_engine.h"

namespace taktline {
namespace {

// Owns the memory that the kernel works on, and turns its sums into rows of totals.
class LaneEngine final : public Engine {
 public:
  LaneEngine(std::shared_ptr<const PlantSpec> spec, const Source& source)
      : Engine(source, kLanes),
        spec_(std::move(spec)),
        layout_(spec_->layout()),
        row_(spec_->links.row()),
        supply_(supply_draws(*spec_, spec_->links.input(row_.front()), source_)) {
    for (const auto& station : spec_->stations) line_.scraps |= station.scrap > 0;
    for (int station : row_) stations_.push_back(make_station(station));
    for (std::size_t j = 1; j < stations_.size(); ++j) {
      if (stations_[j].ring) stations_[j - 1].blocked_by = &stations_[j];
    }
    plan_legs();
    if (spec_->starting_gap > 0) fill_half(spec_->starting_gap);
    line_.stations = stations_.data();
    line_.station_count = static_cast<int>(stations_.size());
    line_.supply = supply_ ? &*supply_ : nullptr;
    if (spec_->control) {
      line_.control = gates_.emplace(*spec_, row_, source_).control();
      batch_ = std::max<std::uint64_t>(batch_, 4 * gates_->rows() / kBlock * kBlock);
    }
  }

  void advance(std::uint64_t parts, double* totals) override {
    const auto run = TAKTLINE_DISPATCH(source_.isa, run_block);
    while (parts > 0) {
      const std::uint64_t batch =
          std::min(parts, path_ ? path_->most_parts(row_.size() + kStreamsOfArrivals) : batch_);
      if (path_) line_.log = path_->open();
      for (std::uint64_t done = 0; done < batch; done += kBlock) {
        const int block = static_cast<int>(std::min<std::uint64_t>(kBlock, batch - done));
        run(line_, block);
        if (histograms_[0].started()) count_lead_times(block);
      }
      for (int lane = 0; lane < kLanes; ++lane) {
        collect(lane, static_cast<double>(batch), totals + lane * layout_.width);
      }
      if (path_) path_->walk_back(paths_);
      rebase();
      parts -= batch;
    }
  }

  void trace(bool is_on) override {
    path_.reset();
    line_.log = nullptr;
    if (!is_on) return;
    const PathLayout& layout = path_.emplace(*spec_, turning_points_).layout;
    paths_.assign(kLanes, std::vector<double>(layout.width));
    line_.supply_column = layout.buffers + spec_->links.input(row_.front());
    line_.demand_column = layout.demand;
    rebase();
  }

  void group_luck(const std::vector<std::size_t>& groups) override { layout_.luck_groups = groups; }

 private:
  static constexpr std::size_t kStreamsOfArrivals = 2;  // at most: a supply and a demand
  // These give legs of about a dozen stations. A short line has only one.
  static constexpr int kShortLine = 16, kDepthOfLeg = 40;
  static constexpr std::uint32_t kMostAhead = 4;

  Row* allocate(std::size_t rows) { return rows_.emplace_back(rows, Row{}).data(); }

  LaneStation make_station(int index) {
    const PlantSpec::Station& spec = spec_->stations[index];
    LaneStation station{};
    static_cast<LaneWork&>(station) = works_.add(spec, index, source_);
    const std::uint64_t places = spec_->buffers[spec_->links.input(index)].places;
    if (places != PlantSpec::kUnlimited && !spec_->control) {
      station.ring_size = static_cast<std::uint32_t>(places + 1);
      station.ring = allocate(station.ring_size);
      batch_ = std::max<std::uint64_t>(batch_, 4 * places / kBlock * kBlock);
    }
    if (spec.servers > 1) {
      // Each of the other servers starts with a finished part, which the warm-up gets rid of.
      Row all_lanes;
      std::ranges::fill(all_lanes.lane, std::bit_cast<double>(~std::uint64_t{0}));
      station.slot_count = static_cast<int>(spec.servers - 1);
      station.slots = slots_.emplace_back(station.slot_count, LaneSlot{{}, all_lanes}).data();
    }
    return station;
  }

  // A part can be as many parts ahead of the next station as the buffer and the server hold. Added
  // up along the line, that is a station's depth, and each leg takes the operations whose part and
  // depth add up to less than some bound. The stations of a leg use the rows of those that are
  // done.
  void plan_legs() {
    const int count = static_cast<int>(stations_.size());
    std::vector<int> depths(count);
    for (int j = 1; j < count && count > kShortLine && !spec_->control; ++j) {
      const std::uint32_t ahead = stations_[j].ring ? stations_[j].ring_size : kMostAhead;
      depths[j] = depths[j - 1] + static_cast<int>(std::min(ahead, kMostAhead));
    }
    int most_at_work = 0;
    for (int done = 0, bound = kDepthOfLeg; done < count; bound += kDepthOfLeg) {
      LaneLeg& leg = legs_.emplace_back();
      for (int k = 0; k < kBlock; ++k) {
        leg.ends[k] =
            static_cast<int>(std::ranges::lower_bound(depths, bound - k) - depths.begin());
      }
      most_at_work = std::max(most_at_work, leg.ends[0] - done);
      done = leg.ends[kBlock - 1];
    }
    line_.legs = legs_.data();
    line_.leg_count = static_cast<int>(legs_.size());
    // The odd row keeps the stations' times for one part out of the same set of the cache.
    const std::size_t rows = (line_.scraps ? 2 : 1) * kBlock + 1;
    Row* const pool = allocate(rows * most_at_work);
    for (int j = 0; j < count; ++j) {
      stations_[j].time = pool + rows * (j % most_at_work);
      stations_[j].passes = line_.scraps ? stations_[j].time + kBlock : nullptr;
    }
  }

  // In the recursion, the parts between two stations show as a lag between their departures.
  void fill_half(double gap) {
    double departure = 0;
    for (LaneStation& station : stations_) {
      if (&station != stations_.data()) departure += gap * (station.ring_size + 1) / 2;
      std::ranges::fill(station.departed.lane, departure);
      for (std::uint32_t k = 0; k < station.ring_size; ++k) {
        std::ranges::fill(station.ring[k].lane, departure - gap * (station.ring_size - 1 - k));
      }
      for (int k = 0; k < station.slot_count; ++k) station.slots[k].finish = station.departed;
    }
  }

  void count_lead_times(int parts) {
    for (int lane = 0; lane < kLanes; ++lane) {
      for (int k = 0; k < parts; ++k) histograms_[lane].add(line_.lead_time[k].lane[lane]);
    }
  }

  // A station's totals cover the time in which it handled these parts, so each has its own span.
  // The line's span is that of the last station.
  void collect(int lane, double parts, double* totals) {
    const auto take = [lane](Row& row) { return std::exchange(row.lane[lane], 0.0); };
    if (gates_) gates_->collect(lane, parts, stations_.data(), totals);
    double span = 0, part_time = 0, jam = 0, worst_jam = -1, blocked_before = 0;
    for (std::size_t j = 0; j < row_.size(); ++j) {
      LaneStation& station = stations_[j];
      double* row = layout_.of_station(totals, row_[j]);
      const PlantSpec::Station& spec = spec_->stations[row_[j]];
      const double occupied = take(station.occupied), blocked = take(station.blocked),
                   starved = take(station.starved), waiting = take(station.waiting),
                   down = LaneWorks::downtime(station, lane);
      span = (occupied + blocked + starved) / spec.servers;
      part_time += occupied + blocked + (j > 0 ? waiting : 0);
      jam += (j > 0 ? blocked_before - starved : 0) / spec.servers;
      blocked_before = blocked;
      if (jam > worst_jam) std::tie(worst_jam, turning_points_[lane]) = std::pair(jam, row_[j]);
      row[kWorking] += occupied - down;
      row[kBlocked] += blocked;
      row[kStarved] += starved;
      row[kDown] += down;
      layout_.of_buffer(totals, spec_->links.input(row_[j]))[kWaiting] += waiting;
      if (!line_.scraps) station.luck->parts.lane[lane] = parts;
      LaneWorks::collect_luck(spec, *station.luck, lane, occupied - down,
                              layout_.of_luck(totals, row_[j]));
    }
    if (gates_) part_time = take(line_.part_time);
    totals[kSpan] += span;
    totals[kScrapped] += parts - line_.good.lane[lane];
    totals[kGood] += take(line_.good);
    totals[kLeadTime] += part_time;
    totals[kPartTime] += part_time;
    if (!supply_) return;
    layout_.of_supply(totals, 0)[kAccepted] += parts;
    layout_.of_supply(totals, 0)[kLost] += take(line_.lost);
  }

  // Restarts time at the first station's latest departure, to keep its precision.
  void rebase() {
    const LaneOrigin origin(stations_[0].departed, path_.has_value());
    shift_back(line_.arrived, origin);
    for (LaneStation& station : stations_) {
      shift_back(station.departed, origin);
      for (std::uint32_t k = 0; k < station.ring_size; ++k) shift_back(station.ring[k], origin);
      for (int k = 0; k < station.slot_count; ++k) shift_back(station.slots[k].finish, origin);
    }
    if (gates_) gates_->rebase(origin);
  }

  std::shared_ptr<const PlantSpec> spec_;
  TotalsLayout layout_;
  std::vector<int> row_;  // the plant's number for each of the kernel's stations
  std::optional<Draws> supply_;
  LaneWorks works_;
  std::deque<std::vector<Row>> rows_;
  std::deque<std::vector<LaneSlot>> slots_;
  std::vector<LaneStation> stations_;
  std::vector<LaneLeg> legs_;
  std::optional<LanePath> path_;
  // In each lane, the station before which the others were lately blocked, and after which starved.
  // On a long line the critical path would take long to get there.
  LanePath::Owners turning_points_{};
  std::optional<LaneGates> gates_;
  LaneLine line_{};
  std::uint64_t batch_ = 4096;  // parts between two rebasings, which touch every ring
};

}  // namespace

std::unique_ptr<Engine> make_lane_engine(std::shared_ptr<const PlantSpec> plant,
                                         const Source& source) {
  if (!plant->is_chained() || !plant->links.is_row()) return make_token_engine(plant, source);
  return std::make_unique<LaneEngine>(std::move(plant), source);
}

}  // namespace taktline
