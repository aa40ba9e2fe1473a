// What happens to the tasks when a shift begins or ends.

#include <algorithm>

#include "simulation/plant/tasks/tasks.h"

namespace taktline::tasks {
namespace {

// The slack is this share of the longest period. That is far above what the rounding of a period's
// operations adds up to, and far below any time of a plant.
constexpr double kSlackOfPeriod = 1e-10;
constexpr double kMostSlackOfSpan = 0.25;

}  // namespace

void Tasks::follow_calendars(Task& task, const PlantSpec::Tasks& spec) {
  if (spec.calendar != PlantSpec::kNone) followers_[spec.calendar].stations.push_back(&task);
  for (int crew : {spec.crew, spec.setup_crew, spec.repair_crew}) {
    if (crew == PlantSpec::kNone || plant_.crews[crew].calendar == PlantSpec::kNone) continue;
    std::vector<Task*>& tasks = followers_[plant_.crews[crew].calendar].crew_tasks;
    if (tasks.empty() || tasks.back() != &task) tasks.push_back(&task);
  }
}

void Tasks::start_calendars() {
  for (const PlantSpec::Calendar& calendar : plant_.calendars) {
    longest_period_ = std::max(longest_period_, calendar.period);
  }
  slack_ = kSlackOfPeriod * longest_period_;
  for (const Shifts& shifts : calendars_) {
    slack_ = std::min(slack_, kMostSlackOfSpan * std::ranges::min(shifts.lengths()));
  }
  for (std::size_t calendar = 0; calendar < calendars_.size(); ++calendar) set_turn(calendar);
}

// Of the turns at one moment, those that end a shift come first.
void Tasks::set_turn(std::size_t calendar) {
  const Shifts& shifts = calendars_[calendar];
  const double early = shifts.is_on() ? slack_ : slack_ / 2;
  clocks_.set(first_clock_ + calendar, std::max(0.0, shifts.next_turn() - early));
}

Tasks::Turn Tasks::turn(std::size_t calendar, double now) {
  Shifts& shifts = calendars_[calendar];
  const Followers& followers = followers_[calendar];
  now = std::max(now, shifts.next_turn());
  const EventPath::Event event = clocks_.event;
  shifts.turn();
  set_turn(calendar);

  for (Task* task : followers.crew_tasks) {
    if (task->person < Person::walking || task->crew->is_on()) continue;
    interrupt(*task, now);
    let_go(*task);
    update(*task, now);
  }
  idle_at_turn_.clear();
  for (Task* task : followers.stations) {
    interrupt(*task, now);
    update(*task, now);
    if (task->server->activity == events::idle && !task->is_broken) {
      idle_at_turn_.push_back(task->server);
    }
  }
  clocks_.event = event;
  for (Crew* crew : followers.crews) call(*crew);
  return {now, shifts.is_on(), idle_at_turn_};
}

// Work that ends exactly as a shift does is done in that shift. What the task does after the
// turn is owed to what it did before.
void Tasks::interrupt(Task& task, double now) {
  account(task, now);
  if (path_.is_on()) {
    const Server& server = *task.server;
    std::uint32_t column = path_.layout.hours;
    if (task.proceeds || task.person == Person::walking) {
      column = path_column(server);
    } else if (task.is_broken) {
      column = path_.layout.crews + static_cast<std::uint32_t>(task.crew - crews_.data());
    }
    clocks_.event = path_.add(clocks_.cause(server.clock), column, now);
  }
  task.is_due |= task.proceeds && (task.is_broken ? task.repair_left : task.left) <= slack_;
}

}  // namespace taktline::tasks
