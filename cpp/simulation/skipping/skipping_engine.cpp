#include "simulation/skipping/skipping_engine.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <utility>

#include "runtime/interrupt.h"
#include "simulation/plant/event_path.h"
#include "simulation/plant/luck.h"
#include "simulation/plant/station_draws.h"

namespace taktline {
namespace {

constexpr double kForEver = std::numeric_limits<double>::infinity();
// Times that differ by a smaller share of the clock count as equal.
constexpr double kSameTime = 1e-13;
// Time and the numbers of the parts restart at zero after so many parts, to keep their precision.
constexpr std::uint64_t kPartsInBatch = std::uint64_t{1} << 22;

// The station that sets the pace of some times, and the event since which it has.
struct Pacer {
  std::uint32_t station;
  EventPath::Event since;

  bool operator==(const Pacer&) const = default;
};

// The times of consecutive parts, from that of the part numbered `first` on.
struct Stretch {
  double first, time, gap;
  Pacer pacer;

  double at(double part) const { return time + (part - first) * gap; }
};

// The sum of `start`, `start + step` and so on, over those of so many terms that are positive.
double positive_sum(double start, double step, double terms) {
  double end = start + (terms - 1) * step;
  if (start <= 0 && end <= 0) return 0;
  if (start > end) std::swap(start, end);
  if (start < 0) {
    terms = std::floor(end / std::abs(step)) + 1;
    start = end - (terms - 1) * std::abs(step);
  }
  return terms * (start + end) / 2;
}

struct Machine {
  Machine(const PlantSpec& plant, int station, const Source& source)
      : spec(plant.stations[station]),
        number(station),
        cycle(spec.time.parameters[0]),
        luck(spec),
        draws(spec, source),
        latest{0, 0, 0, {number, 0}} {
    const std::uint64_t places = plant.buffers[plant.links.input(station)].places;
    if (places != PlantSpec::kUnlimited) lag = static_cast<double>(places) + 1;
    for (std::size_t mode = 0; mode < spec.failures.size(); ++mode) {
      uptime_left.push_back(draws.first_uptime(mode));
    }
    latest.first = -lag - 1;
    find_next_failure();
  }

  // Works on the next part, which one of the failures strikes. Returns the time of the repairs.
  double repair() {
    double time = 0;
    for (std::size_t mode = 0; mode < uptime_left.size(); ++mode) {
      double& left = uptime_left[mode];
      for (left -= (safe_parts + 1) * cycle; left < 0; left += draws.failures[mode].uptime.next()) {
        const double repair = draws.failures[mode].repair.next();
        luck.add_repair(repair);
        time += repair;
      }
    }
    find_next_failure();
    return time;
  }

  void find_next_failure() {
    safe_parts = uptime_left.empty() ? kForEver : std::floor(std::ranges::min(uptime_left) / cycle);
    next_failure += safe_parts + 1;
  }

  const PlantSpec::Station& spec;
  std::uint32_t number;
  double cycle;
  double lag = 0;  // a part finds room once the one so far ahead has left; 0 if it always does
  std::vector<double> uptime_left;  // after the last failure
  double safe_parts = 0;            // between that and the next
  double next_failure = -1;         // the number of the part that it strikes
  double down = 0, starved = 0, blocked = 0, waiting = 0;
  Luck luck;
  StationDraws draws;
  Stretch latest;               // of its departures
  std::deque<Stretch> earlier;  // those that the station before it may still wait for
};

class SkippingEngine final : public Engine {
 public:
  SkippingEngine(std::shared_ptr<const PlantSpec> plant, const Source& source)
      : Engine(source, 1), plant_(std::move(plant)), layout_(plant_->layout()), path_(*plant_) {
    for (int station : plant_->links.row()) machines_.emplace_back(*plant_, station, source_);
    machines_.front().lag = 0;
  }

  void advance(std::uint64_t parts, double* totals) override {
    while (parts > 0) {
      source_.interrupt->check();
      const std::uint64_t batch = std::min(parts, kPartsInBatch);
      const auto end = static_cast<double>(batch);
      for (double part = 0; part < end;) {
        const double count = send(part, end - part);
        account_for_skipped(part, count - 1);
        part += count;
      }
      collect(end, totals);
      if (path_.is_full()) pause();
      parts -= batch;
    }
  }

  void trace(bool is_on) override {
    paths_.assign(1, std::vector<double>(path_.layout.width));
    path_.start(is_on, machines_.back().number);
  }

  void group_luck(const std::vector<std::size_t>& groups) override { layout_.luck_groups = groups; }

 private:
  // Sends one part down the line. Returns how many parts, this one included and up to `most`, then
  // leave every station at equal gaps.
  double send(double part, double most) {
    const double slack = slack_at(part);
    for (std::size_t j = 0; j < machines_.size(); ++j) most = pass(j, part, most, slack);
    return most;
  }

  double slack_at(double part) const {
    return kSameTime * (clock_before_ + machines_.back().latest.at(part));
  }

  double pass(std::size_t j, double part, double most, double slack) {
    Machine& machine = machines_[j];
    const double freed = machine.latest.at(part - 1), cycle = machine.cycle;
    // The three lines that its departures cannot be below. The first is that of its own pace.
    Stretch own{part, freed, cycle, machine.latest.pacer};
    Stretch fed{part, -kForEver, 0, {}}, room = fed;
    if (j > 0) {
      const Stretch& arrivals = machines_[j - 1].latest;
      const double arrival = arrivals.at(part);
      fed = {part, arrival + cycle, arrivals.gap, arrivals.pacer};
      if (arrival > freed + slack) {
        machine.starved += arrival - freed;
        own = {part, arrival, cycle, arrivals.pacer};
      } else if (arrival < freed - slack) {
        machine.waiting += freed - arrival;
      }
    }
    const bool fails = part == machine.next_failure;
    if (fails) own = with_repairs(machine, own);
    const double start = own.time;
    own.time += cycle;
    if (j + 1 < machines_.size() && machines_[j + 1].lag > 0) {
      room = room_after(machines_[j + 1], part, most);
    }

    Stretch next = own;
    double owned_since = start;
    if (room.time > own.time + slack) {
      machine.blocked += room.time - own.time;
      next = {part, room.time, cycle, room.pacer};
      owned_since = room.time;
    }
    bool follows = false;
    for (const Stretch* line : {&fed, &room}) {
      const bool is_slower =
          line->gap > next.gap || (line->gap == next.gap && line->pacer == next.pacer);
      if (line->time < next.time - slack || !is_slower) continue;
      next.gap = line->gap;
      next.pacer = line->pacer;
      follows = true;
    }
    if (!follows && next.pacer.station != machine.number) {
      next.pacer = {machine.number, note(next.pacer, 0, owned_since)};
    }
    for (const Stretch* line : {&fed, &room}) {
      if (line->gap <= next.gap) continue;
      most = std::min(most, 1 + std::floor((next.time - line->time) / (line->gap - next.gap)));
    }
    if (bends(machine, next, slack) && machine.lag > 0) most = std::min(most, machine.lag);
    return std::min(most, machine.next_failure - part);
  }

  // The operation that would start at `own.time` starts in effect after its repairs.
  Stretch with_repairs(Machine& machine, Stretch own) {
    const double repairs = machine.repair();
    machine.down += repairs;
    own.pacer = {machine.number, note(own.pacer, 0, own.time)};
    own.time += repairs;
    own.pacer.since = note(own.pacer, path_.layout.stops, own.time);
    return own;
  }

  // From when the buffer before this machine has room for the part and those after it. That holds
  // for at `most` so many parts.
  static Stretch room_after(Machine& machine, double part, double& most) {
    const double ahead = part - machine.lag;
    std::deque<Stretch>& earlier = machine.earlier;
    const auto first_end = [&] { return (earlier.size() > 1 ? earlier[1] : machine.latest).first; };
    while (!earlier.empty() && first_end() <= ahead) earlier.pop_front();
    if (!earlier.empty()) most = std::min(most, first_end() - ahead);
    const Stretch& stretch = earlier.empty() ? machine.latest : earlier.front();
    return {part, stretch.at(ahead), stretch.gap, stretch.pacer};
  }

  // Makes `next` the machine's latest stretch, unless it only continues that.
  static bool bends(Machine& machine, const Stretch& next, double slack) {
    Stretch& latest = machine.latest;
    if (next.gap == latest.gap && next.pacer == latest.pacer &&
        std::abs(next.time - latest.at(next.first)) <= slack) {
      return false;
    }
    if (machine.lag > 0) machine.earlier.push_back(latest);
    latest = next;
    return true;
  }

  // For so many parts after this one.
  void account_for_skipped(double part, double count) {
    const Stretch* arrivals = nullptr;
    const double slack = slack_at(part + count);
    for (std::size_t j = 0; j < machines_.size() && count > 0; ++j) {
      Machine& machine = machines_[j];
      const Stretch& own = machine.latest;
      double starved = 0;
      if (arrivals) {
        double late = arrivals->at(part + 1) - own.at(part);
        if (std::abs(late) <= slack) late = 0;
        starved = positive_sum(late, arrivals->gap - own.gap, count);
        machine.waiting += positive_sum(-late, own.gap - arrivals->gap, count);
        machine.starved += starved;
      }
      const double blocked = count * (own.gap - machine.cycle) - starved;
      if (blocked > count * slack) machine.blocked += blocked;
      arrivals = &own;
    }
  }

  // The time since the pacer took over counts in one of its columns of the path.
  EventPath::Event note(const Pacer& pacer, std::uint32_t block, double time) {
    return path_.is_on() ? path_.add(pacer.since, block + pacer.station, time) : 0;
  }

  void pause() override {
    if (!path_.is_on()) return;
    const Stretch& latest = std::ranges::find(machines_, path_.owner(), &Machine::number)->latest;
    path_.walk_back(note(latest.pacer, 0, latest.at(-1)), paths_[0]);
  }

  // As on the lane kernel, each station's totals cover a span of their own.
  void collect(double parts, double* totals) {
    const double origin = machines_.front().latest.at(parts - 1);
    double span = 0;
    for (Machine& machine : machines_) {
      const double work = parts * machine.cycle, down = std::exchange(machine.down, 0),
                   blocked = std::exchange(machine.blocked, 0),
                   starved = std::exchange(machine.starved, 0),
                   waiting = std::exchange(machine.waiting, 0);
      double* row = layout_.of_station(totals, machine.number);
      row[kWorking] += work;
      row[kDown] += down;
      row[kBlocked] += blocked;
      row[kStarved] += starved;
      layout_.of_buffer(totals, plant_->links.input(machine.number))[kWaiting] += waiting;
      for (int column : {kPartTime, kLeadTime}) totals[column] += work + down + blocked + waiting;
      span = work + down + blocked + starved;
      for (std::size_t mode = 0; mode < machine.uptime_left.size(); ++mode) {
        machine.luck.add_uptime(mode, work);
      }
      machine.luck.collect(layout_.of_luck(totals, machine.number));

      machine.next_failure -= parts;
      for (Stretch& stretch : machine.earlier) shift(stretch, parts, origin);
      shift(machine.latest, parts, origin);
    }
    totals[kSpan] += span;
    totals[kGood] += parts;
    path_.shift(origin);
    clock_before_ = std::max(clock_before_, origin);
    restart_long_stretches();
  }

  static void shift(Stretch& stretch, double parts, double origin) {
    stretch.first -= parts;
    stretch.time -= origin;
  }

  // A stretch that began long ago would give its times as differences of large numbers.
  void restart_long_stretches() {
    for (Machine& machine : machines_) {
      Stretch& latest = machine.latest;
      const double first = std::max(latest.first, -machine.lag - 1);
      latest.time = latest.at(first);
      latest.first = first;
    }
  }

  std::shared_ptr<const PlantSpec> plant_;
  TotalsLayout layout_;
  std::vector<Machine> machines_;
  double clock_before_ = 0;  // the longest batch, whose rounding the times may still carry
  EventPath path_;
};

}  // namespace

std::unique_ptr<Engine> make_skipping_engine(std::shared_ptr<const PlantSpec> plant,
                                             const Source& source) {
  return std::make_unique<SkippingEngine>(std::move(plant), source);
}

}  // namespace taktline
