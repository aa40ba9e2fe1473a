#include "simulation/fluid/fluid_engine.h"

#include <utility>

#include "runtime/interrupt.h"
#include "simulation/fluid/fluid_machine.h"

namespace taktline {
namespace {

// Rates are constant between events. An event touches only the machines that empty or full buffers
// tie to it; the others are brought up to date when their own rates next change.
class FluidEngine final : public Engine {
  using Cause = FluidMachine::Cause;
  using Columns = FluidColumns;
  static constexpr double kNever = Clocks::kNever;

 public:
  FluidEngine(std::shared_ptr<const FluidSpec> spec, const Source& source)
      : Engine(source, 1),
        spec_(std::move(spec)),
        last_(spec_->machines.size() - 1),
        clocks_(2 * last_ + 1) {
    machines_.reserve(last_ + 1);
    for (std::size_t i = 0; i <= last_; ++i) machines_.emplace_back(spec_->machines[i], i, source_);
    for (std::size_t i = 0; i <= last_; ++i) {
      if (machines_[i].quality && machines_[i].quality->feedback) {
        auto& marks = machines_[inspector(i)].marks;
        machines_[i].quality->feedback_slot = marks.add(kNever, Cause::detection, i);
      }
    }
    finish_slot_ = machines_[last_].marks.add(kNever, Cause::finish, 0);
    machines_[last_].empty = machines_[last_].full = false;  // it has no buffer
    balance(0);
    for (std::size_t i = 0; i <= last_; ++i) schedule(i);
  }

  void advance(std::uint64_t parts, double* totals) override {
    if (parts == 0) return;
    set_mark(last_, finish_slot_, machines_[last_].position + static_cast<double>(parts));
    for (finished_ = false; !finished_; collect_and_rebase(totals)) {
      source_.interrupt->check();
      const std::size_t batch = 4096 + 8 * (last_ + bad_.size());
      for (std::size_t k = 0; k < batch && !finished_; ++k) step();
    }
  }

 private:
  std::size_t inspector(std::size_t i) const { return spec_->machines[i].drift->inspector; }

  // Clock 2i is machine i's, and the next is its buffer's.
  void step() {
    const std::size_t clock = clocks_.first(), i = clock / 2;
    now_ = std::max(now_, clocks_.time(clock));
    FluidMachine& machine = machines_[i];
    if (clock % 2) {
      machine.settle_buffer(now_);
      (machine.slope > 0 ? machine.full : machine.empty) = true;
      machine.level = machine.full ? machine.size : 0;
      balance(i);
    } else if (machine.capacity == 0) {
      machine.capacity = machine.speed;
      balance(i);
      schedule(i);
    } else {
      ring(i);
    }
  }

  void ring(std::size_t i) {
    FluidMachine& machine = machines_[i];
    const bool timed = machine.deadlines.next <= mark_time(machine);
    auto& alarms = timed ? machine.deadlines : machine.marks;
    const std::size_t slot = alarms.first, whose = alarms.all[slot].whose;
    machine.settle(now_);
    switch (alarms.all[slot].cause) {
      case Cause::failure: {
        const double uptime = machine.modes[whose].uptime.next();
        alarms.set(slot, timed ? now_ + uptime : machine.position + machine.speed * uptime);
        return stop(i, machine.modes[whose].repair.next());
      }
      case Cause::drift:
        return begin_bad_run(i);
      case Cause::detection:
        return stop(whose, machines_[whose].quality->reset.next());
      case Cause::finish:
        finished_ = true;
        return set_mark(i, slot, kNever);
    }
  }

  void begin_bad_run(std::size_t i) {
    FluidMachine& machine = machines_[i];
    auto& quality = *machine.quality;
    const double from = quality.bad_from = machine.position;
    if (quality.detection) {
      machine.marks.set(quality.detection_slot, from + machine.speed * quality.detection->next());
    }
    if (quality.feedback) {
      const double inspected = machines_[inspector(i)].speed * quality.feedback->next();
      set_mark(inspector(i), quality.feedback_slot, from + inspected);
    }
    set_mark(i, quality.onset_slot, kNever);
  }

  // Every repair also sets the process right, and no clock runs during it.
  void stop(std::size_t i, double repair) {
    FluidMachine& machine = machines_[i];
    machine.settle(now_);
    if (auto* quality = machine.quality.get()) {
      const double from = std::exchange(quality->bad_from, kNever);
      if (from != kNever) bad_.emplace_back(from, machine.position);
      const double good = machine.speed * quality->onset.next();
      machine.marks.set(quality->onset_slot, machine.position + good);
      machine.marks.set(quality->detection_slot, kNever);
      if (quality->feedback) set_mark(inspector(i), quality->feedback_slot, kNever);
    }
    machine.deadlines.shift(repair);
    machine.capacity = 0;
    clocks_.set(2 * i, now_ + repair);
    balance(i);
  }

  void set_mark(std::size_t i, std::size_t slot, double position) {
    machines_[i].marks.set(slot, position);
    schedule(i);
  }

  static double mark_time(const FluidMachine& machine) {
    if (machine.rate == 0) return kNever;
    return machine.since + (machine.marks.next - machine.position) / machine.rate;
  }

  // The clock of a machine that is down stays on the end of its repair.
  void schedule(std::size_t i) {
    const FluidMachine& machine = machines_[i];
    if (machine.capacity == 0) return;
    clocks_.set(2 * i, std::max(now_, std::min(machine.deadlines.next, mark_time(machine))));
  }

  // A machine runs at the least capacity among itself, those that empty buffers tie to it upstream,
  // and those that full buffers tie to it downstream.
  void balance(std::size_t around) {
    FluidMachine* const line = machines_.data();
    std::size_t low = around, high = around;
    while (low > 0 && (line[low - 1].empty | line[low - 1].full)) --low;
    while (line[high].empty | line[high].full) ++high;

    double supply = kNever;
    for (std::size_t i = low; i <= high; ++i) {
      line[i].supply = std::min(supply, line[i].capacity);
      supply = line[i].empty ? line[i].supply : kNever;
    }
    double room = kNever;
    for (std::size_t i = high + 1; i-- > low;) {
      FluidMachine& machine = line[i];
      room = std::min(machine.full ? room : kNever, machine.capacity);
      const double rate = std::min(machine.supply, room);
      const int idle = machine.supply <= room ? Columns::kStarved : Columns::kBlocked;
      const int loss = machine.capacity == 0 ? Columns::kDown : idle;
      if (rate != machine.rate || loss != machine.loss) {
        machine.settle(now_);
        machine.rate = rate;
        machine.loss = loss;
        if (machine.marks.next != kNever) schedule(i);
      }
      if (i < last_) tilt(i);
    }
    if (low > 0) tilt(low - 1);
  }

  // Gives buffer i the slope that the rates of its two machines make.
  void tilt(std::size_t i) {
    FluidMachine& machine = machines_[i];
    const double slope = machine.rate - machines_[i + 1].rate;
    if (slope == machine.slope) return;
    machine.settle_buffer(now_);
    machine.slope = slope;
    double due = kNever;
    if (slope != 0) {
      machine.empty = machine.full = false;
      due = now_ + ((slope > 0 ? machine.size : 0) - machine.level) / slope;
    }
    clocks_.set(2 * i + 1, due);
  }

  // Time and positions restart at the line's exit, to keep their precision.
  void collect_and_rebase(double* row) {
    machines_[last_].settle(now_);
    const double exit = machines_[last_].position;
    double* columns = row + Columns::kLineCount;
    for (FluidMachine& machine : machines_) {
      machine.settle(now_);
      machine.settle_buffer(now_);
      for (double& total : machine.totals) *columns++ += std::exchange(total, 0.0);
      if (machine.quality && machine.quality->bad_from != kNever) {
        bad_.emplace_back(machine.quality->bad_from, machine.position);
        machine.quality->bad_from = machine.position - exit;
      }
      machine.position -= exit;
      machine.marks.shift(-exit);
      machine.deadlines.shift(-now_);
      machine.since = machine.level_since = 0;
    }
    row[Columns::kBad] += take_bad(exit);
    row[Columns::kSpan] += now_;
    clocks_.shift(std::exchange(now_, 0.0));
  }

  // The material before `exit` that at least one machine spoilt. The rest of the runs is kept.
  double take_bad(double exit) {
    std::ranges::sort(bad_);
    double bad = 0, covered = 0;
    std::size_t kept = 0;
    for (auto [from, to] : bad_) {
      from = std::max(from, covered);
      if (to <= from) continue;
      covered = to;
      bad += std::min(to, exit) - std::min(from, exit);
      if (to > exit) bad_[kept++] = {std::max(from, exit) - exit, to - exit};
    }
    bad_.resize(kept);
    return bad;
  }

  std::shared_ptr<const FluidSpec> spec_;
  std::size_t last_;
  Clocks clocks_;
  std::vector<FluidMachine> machines_;
  std::vector<std::pair<double, double>> bad_;  // positions of bad runs that are not yet counted
  std::size_t finish_slot_ = 0;
  double now_ = 0;
  bool finished_ = false;
};

}  // namespace

Replications simulate_fluid_line(const FluidSpec& line, const Seeding& seeding,
                                 Interrupt& interrupt) {
  const auto shared = std::make_shared<const FluidSpec>(line);
  const std::size_t columns =
      FluidColumns::kLineCount + FluidColumns::kMachineCount * line.machines.size();
  return {seeding, columns, interrupt,
          [&](const Source& source) { return std::make_unique<FluidEngine>(shared, source); }};
}

}  // namespace taktline
