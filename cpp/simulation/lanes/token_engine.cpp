#include "simulation/lanes/token_engine.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <optional>
#include <stdexcept>
#include <utility>

#include "runtime/isa.h"
#include "simulation/lanes/lane_path.h"
#include "simulation/lanes/lane_products.h"
#include "simulation/lanes/lane_work.h"
#include "simulation/lanes/token_kernel.h"

namespace taktline {
namespace {

// A step while the plant is being laid out.
struct Draft {
  Step step{};
  std::vector<Arc> servers, parts, places, onward, claims, frees, makes;
};

// Each link has the parts that are ready to go along it, and the room that they leave behind. A
// station takes its parts as it starts. Any other place has a step of its own for that.
class TokenEngine final : public Engine {
 public:
  TokenEngine(std::shared_ptr<const PlantSpec> spec, const Source& source)
      : Engine(source, kLanes),
        spec_(std::move(spec)),
        layout_(spec_->layout()),
        first_buffer_(static_cast<int>(spec_->stations.size())),
        drafts_(spec_->stations.size() + spec_->buffers.size()),
        into_(drafts_.size()) {
    for (const Link& link : spec_->links.all()) {
      if (link.to >= 0) into_[link.to].push_back(&link);
    }
    for (auto& links : into_) std::ranges::sort(links, {}, &Link::input);
    if (spec_->products) plant_.product_totals = products_.emplace(*spec_, source_).totals();
    add_steps();
    plant_.products_in_step = products_ && !spec_->products->sequence.empty() && !plant_.scraps;
    const std::vector<int> order = from_last_to_first();
    std::vector<bool> timed(drafts_.size());
    for (int place : order) add_links_into(place, timed);
    for (const PlantSpec::Limit& limit : spec_->limits) add_limit(limit);
    for (int station = 0; station < first_buffer_; ++station) {
      if (spec_->stations[station].reserves) add_claims(station);
    }
    for (int station = 0; station < first_buffer_; ++station) join_next_step(station);
    lay_out(order);
  }

  void advance(std::uint64_t parts, double* totals) override {
    const auto run = TAKTLINE_DISPATCH(source_.isa, take_steps);
    plant_.engine = this;
    plant_.record = histograms_[0].started() ? record : nullptr;
    while (parts > 0) {
      const std::uint64_t batch =
          std::min(parts, path_ ? logged_parts_ : std::max(kLeastBatch, 4 * rows_in_all_));
      if (path_) plant_.log = path_->open();
      for (double& owed : plant_.owed.lane) owed += static_cast<double>(batch);
      if (!run(plant_)) throw std::invalid_argument("the recursion does not hold for this plant");
      for (int lane = 0; lane < kLanes; ++lane) collect(lane, totals + lane * layout_.width);
      if (path_) walk_back(batch);
      rebase();
      parts -= batch;
    }
  }

  void trace(bool is_on) override {
    path_.reset();
    plant_.log = nullptr;
    if (!is_on) return;
    LanePath::Owners starts;
    starts.fill(last_station_);
    paths_.assign(kLanes, std::vector<double>(path_.emplace(*spec_, starts).layout.width));
    logged_parts_ = path_->most_parts(steps_.size());
    rebase();
  }

  void group_luck(const std::vector<std::size_t>& groups) override { layout_.luck_groups = groups; }

 private:
  static constexpr std::uint64_t kLeastBatch = 4096;  // parts between two rebasings

  // A part may take many pieces, so the parts that fill a log are learnt from the last one.
  void walk_back(std::uint64_t parts) {
    logged_parts_ = path_->most_parts(plant_.log->latest / parts + 1);
    path_->walk_back(paths_);
  }

  std::uint32_t path_column(int place) const { return PathLayout(*spec_).stops + place; }

  bool is_station(int place) const { return 0 <= place && place < first_buffer_; }
  const PlantSpec::Buffer& buffer(int place) const { return spec_->buffers[place - first_buffer_]; }

  const Link& first_link(int place) const {
    return *std::ranges::lower_bound(spec_->links.all(), place, {}, &Link::from);
  }

  void add_steps() {
    for (int place = 0; place < static_cast<int>(drafts_.size()); ++place) {
      Step& step = drafts_[place].step;
      step.kind = Step::Kind::move;
      step.batch = 1;
      if (is_station(place)) {
        const PlantSpec::Station& station = spec_->stations[place];
        step.kind = Step::Kind::operation;
        step.work = works_.add(station, place, source_);
        const auto is_entry = [&](const Link* link) {
          return !is_station(link->from) && buffer(link->from).entry;
        };
        if (products_)
          step.products =
              products_->add(station, step.work.work, std::ranges::any_of(into_[place], is_entry));
        step.batch = station.batch.most;
        step.timed = station.timed;
        plant_.scraps |= station.scrap > 0;
      } else if (buffer(place).supply) {
        const int taker = buffer(place).places > 0 ? place : first_link(place).to;
        drafts_[taker].step.gaps =
            &gaps_.emplace_back(*supply_draws(*spec_, place - first_buffer_, source_));
        drafts_[taker].step.supply_column = path_column(place);
        supplied_.push_back(taker);
      }
    }
    for (const Link& link : spec_->links.all()) {
      if (link.to != Links::kExit) continue;
      drafts_.emplace_back().step.kind = Step::Kind::exit;
      drafts_.back().step.batch = 1;
      into_.push_back({&link});
    }
  }

  // Each step after all those that take its parts.
  std::vector<int> from_last_to_first() const {
    std::vector<int> takers(drafts_.size()), order;
    for (const Link& link : spec_->links.all()) ++takers[link.from];
    for (int step = 0; step < static_cast<int>(drafts_.size()); ++step) {
      if (takers[step] == 0) order.push_back(step);
    }
    for (std::size_t k = 0; k < order.size(); ++k) {
      for (const Link* link : into_[order[k]]) {
        if (--takers[link->from] == 0) order.push_back(link->from);
      }
    }
    if (order.size() < drafts_.size()) throw std::invalid_argument("the links must form no loop");
    return order;
  }

  // `most` may be there at once, and are put in so many at a time.
  Tokens* add_tokens(std::uint64_t at_start, std::uint64_t most, std::uint32_t together) {
    Tokens& tokens = tokens_.emplace_back();
    const std::uint64_t rows = std::bit_ceil(most + (plant_.scraps && most > 1 ? together : 0));
    tokens.times = allocate(rows);
    tokens.mask = static_cast<std::uint32_t>(rows - 1);
    tokens.most = static_cast<std::uint32_t>(most);
    std::ranges::fill(tokens.given, static_cast<std::uint32_t>(at_start));
    return &tokens;
  }

  Row* allocate(std::uint64_t rows) {
    rows_in_all_ += rows;
    return rows_.emplace_back(rows, Row{}).data();
  }

  // `timed` tells of each step whether the lead times of its parts count.
  void add_links_into(int place, std::vector<bool>& timed) {
    Draft& taker = drafts_[place];
    if (taker.step.kind == Step::Kind::exit) timed[place] = true;
    for (const Link* link : into_[place]) {
      Draft& giver = drafts_[link->from];
      const bool from_entry = !is_station(link->from) && buffer(link->from).entry;
      taker.step.starts_parts = from_entry;
      if (from_entry && !giver.step.gaps) continue;

      const bool assembles = is_station(place) && !spec_->stations[place].needs.empty();
      const std::uint32_t given = giver.step.batch;
      const std::uint32_t taken =
          taker.step.batch * (assembles ? spec_->stations[place].needs[link->input] : 1);
      Tokens* parts = add_tokens(0, given + taken - 1, given);
      if (timed[place] && link->input == 0 && !from_entry) {
        parts->births = allocate(parts->mask + 1);
        timed[link->from] = true;
      }
      if (products_ && !from_entry)
        parts->products = product_rings_.emplace_back(parts->mask + 1, Row{}).data();
      giver.makes.push_back({parts, given});
      taker.parts.push_back({parts, taken});
      held_.emplace_back(parts, link->from);

      if (is_station(link->from)) {
        Tokens* server = add_tokens(given, given, given);
        giver.servers.push_back({server, given});
        taker.frees.push_back({server, taken});
        continue;
      }
      parts->transit = buffer(link->from).transit;
      parts->column = path_column(link->from);
      if (const std::uint64_t size = buffer(link->from).places; size != PlantSpec::kUnlimited) {
        Tokens* places = add_tokens(size, size, taken);
        taker.frees.push_back({places, taken});
        giver.places.push_back({places, 1});
      }
    }
  }

  // A station that reserves waits for all that the next step will, except for parts.
  void add_claims(int station) {
    const int next = first_link(station).to;
    std::vector<Arc>& claims = drafts_[station].claims;
    claims = drafts_[next].servers;
    if (is_station(next) && !spec_->stations[next].needs.empty()) return;
    claims.insert(claims.end(), drafts_[next].places.begin(), drafts_[next].places.end());
  }

  // Single parts enter it at one step and leave it at one. The pieces for an assembly in it do not
  // count as entering.
  void add_limit(const PlantSpec::Limit& limit) {
    std::vector<bool> inside(drafts_.size());
    for (int place : limit.places) inside[place] = true;
    Tokens* room = add_tokens(limit.parts, limit.parts, 1);
    for (std::size_t step = 0; step < drafts_.size(); ++step) {
      const auto is_inside = [&](const Link* link) { return inside[link->from]; };
      const bool comes_from_inside = std::ranges::any_of(into_[step], is_inside);
      if (inside[step] && !comes_from_inside) drafts_[step].places.push_back({room, 1});
      if (!inside[step] && comes_from_inside) drafts_[step].frees.push_back({room, 1});
    }
  }

  // A station that makes single parts for a buffer moves them there itself, which saves a step.
  void join_next_step(int station) {
    const PlantSpec::Station& spec = spec_->stations[station];
    const int next = first_link(station).to;
    const auto reserves = [&](const Link* link) {
      return is_station(link->from) && spec_->stations[link->from].reserves;
    };
    Draft& draft = drafts_[station];
    if (next < first_buffer_ || draft.makes.size() > 1 || drafts_[next].frees.size() > 1 ||
        spec.batch.most > 1 || spec.scrap > 0 || spec.reserves ||
        std::ranges::any_of(into_[station], reserves)) {
      return;
    }
    draft.servers.clear();
    draft.onward = drafts_[next].places;
    draft.makes = drafts_[next].makes;
    drafts_[next] = {};
  }

  void lay_out(const std::vector<int>& from_last) {
    std::size_t count = 0;
    for (const Draft& draft : drafts_) {
      count += draft.servers.size() + draft.parts.size() + draft.places.size() +
               draft.onward.size() + draft.claims.size() + draft.frees.size() + draft.makes.size();
    }
    arcs_.reserve(count);
    const auto store = [&](const std::vector<Arc>& arcs) {
      arcs_.insert(arcs_.end(), arcs.begin(), arcs.end());
      return Arcs{arcs_.data() + arcs_.size() - arcs.size(), arcs_.data() + arcs_.size()};
    };
    step_of_.resize(drafts_.size());
    // Against the flow, a step need not wait for the result of the one before it. But parts then go
    // only one step in each sweep, which would hold up a limit or the shorter branch of a fork. And
    // a step must look at the room that it claims before the next one takes it.
    const auto follows_flow = [](const Draft& draft) {
      return draft.makes.size() > 1 || !draft.claims.empty();
    };
    std::vector<int> order = from_last;
    if (!spec_->limits.empty() || std::ranges::any_of(drafts_, follows_flow)) {
      std::ranges::reverse(order);
    }
    last_station_ = *std::ranges::find_if(from_last, [&](int place) { return is_station(place); });
    for (int place : order) {
      const Draft& draft = drafts_[place];
      if (draft.makes.empty() && draft.parts.empty()) continue;  // endless raw parts, or joined
      step_of_[place] = steps_.size();
      Step& step = steps_.emplace_back(draft.step);
      step.servers = store(draft.servers);
      step.parts = store(draft.parts);
      step.places = store(draft.places);
      step.onward = store(draft.onward);
      step.claims = store(draft.claims);
      step.takes = {step.servers.first, step.onward.last};
      step.awaits = {step.servers.first, step.claims.last};
      step.frees = store(draft.frees);
      step.makes = store(draft.makes);
      step.in_chain = draft.parts.size() == 1 && draft.frees.size() == 1 &&
                      draft.onward.size() == 1 && draft.places.empty();
    }
    plant_.times_pieces = std::ranges::any_of(drafts_, [](const Draft& draft) {
      return draft.makes.size() > 1 || draft.parts.size() > 1 ||
             (!draft.parts.empty() && draft.parts[0].count > draft.step.batch);
    });
    plant_.single = std::ranges::all_of(arcs_, [](const Arc& arc) { return arc.count == 1; });
    plant_.steps = steps_.data();
    plant_.step_count = static_cast<int>(steps_.size());
    drafts_ = {};
    into_ = {};
  }

  static void record(void* engine, const Row& lead_times) {
    for (int lane = 0; lane < kLanes; ++lane) {
      const double time = lead_times.lane[lane];
      if (time >= 0) static_cast<TokenEngine*>(engine)->histograms_[lane].add(time);
    }
  }

  // A station's totals cover the time in which it handled these parts, so each has its own span.
  // The plant's span is that of its last station.
  void collect(int lane, double* totals) {
    const auto take = [lane](Row& row) { return std::exchange(row.lane[lane], 0.0); };
    for (int station = 0; station < first_buffer_; ++station) {
      Step& step = steps_[step_of_[station]];
      const double occupied = take(step.occupied), down = LaneWorks::downtime(step.work, lane),
                   blocked = take(step.blocked), starved = take(step.starved);
      double* row = layout_.of_station(totals, station);
      const double setup = step.products ? take(step.products->setup) : 0;
      if (setup > 0) layout_.of_tasks(totals, station)[kSetup] += setup;
      row[kWorking] += occupied - down - setup;
      row[kBlocked] += blocked;
      row[kStarved] += starved;
      row[kDown] += down;
      LaneWorks::collect_luck(spec_->stations[station], *step.work.luck, lane,
                              occupied - down - setup, layout_.of_luck(totals, station));
      const bool holds_blocked_part =
          step.servers.first == step.servers.last;  // no tokens count it
      totals[kPartTime] += occupied * step.batch + (holds_blocked_part ? blocked : 0);
      if (station == last_station_) totals[kSpan] += occupied + blocked + starved;
    }
    for (const auto& [parts, place] : held_) {
      const double waited = take(parts->waited);
      if (!is_station(place)) layout_.of_buffer(totals, place - first_buffer_)[kWaiting] += waited;
      if (is_station(place) || !buffer(place).entry) totals[kPartTime] += waited;
    }
    for (std::size_t supply = 0; supply < supplied_.size(); ++supply) {
      Step& step = steps_[step_of_[supplied_[supply]]];
      layout_.of_supply(totals, supply)[kAccepted] += take(step.accepted);
      layout_.of_supply(totals, supply)[kLost] += take(step.lost);
    }
    totals[kGood] += take(plant_.good);
    totals[kScrapped] += take(plant_.scrapped);
    totals[kLeadTime] += take(plant_.lead_time);
    if (products_) products_->collect(lane, layout_, totals, plant_.times_pieces);
  }

  // Restarts time at the last station's latest operation, to keep its precision.
  void rebase() {
    const LaneOrigin origin(steps_[step_of_[last_station_]].latest, path_.has_value());
    for (Step& step : steps_) {
      shift_back(step.latest, origin);
      shift_back(step.arrived, origin);
    }
    for (std::vector<Row>& ring : rows_) {
      for (Row& times : ring) shift_back(times, origin);
    }
  }

  std::shared_ptr<const PlantSpec> spec_;
  TotalsLayout layout_;
  int first_buffer_, last_station_ = 0;
  // While it is laid out: a step for each place, then one for each link to the exit.
  std::vector<Draft> drafts_;
  std::vector<std::vector<const Link*>> into_;
  LaneWorks works_;
  std::optional<LaneProducts> products_;
  std::deque<Draws> gaps_;
  std::vector<int> supplied_;  // the place whose step draws each supply
  std::deque<Tokens> tokens_;
  std::deque<std::vector<Row>> rows_, product_rings_;  // the former hold times
  std::uint64_t rows_in_all_ = 0;
  std::vector<std::pair<Tokens*, int>> held_;  // the parts that wait, and their place
  std::vector<Arc> arcs_;
  std::vector<Step> steps_;
  std::vector<std::size_t> step_of_;  // each place
  TokenPlant plant_{};
  std::optional<LanePath> path_;
  std::uint64_t logged_parts_ = 0;  // that fill one log of the path
};

}  // namespace

std::unique_ptr<Engine> make_token_engine(std::shared_ptr<const PlantSpec> plant,
                                          const Source& source) {
  return std::make_unique<TokenEngine>(std::move(plant), source);
}

}  // namespace taktline
