// The course of one server's tasks. calendars.cpp has the turns of shifts.

#include "simulation/plant/tasks/tasks.h"

#include <algorithm>

namespace taktline::tasks {

Tasks::Tasks(const PlantSpec& plant, std::vector<Server>& servers, Clocks& clocks, EventPath& path,
             std::size_t first_clock, const Source& source)
    : plant_(plant),
      clocks_(clocks),
      path_(path),
      first_clock_(first_clock),
      calendars_(plant.calendars.begin(), plant.calendars.end()),
      followers_(calendars_.size()) {
  crews_.reserve(plant.crews.size());
  for (const PlantSpec::Crew& spec : plant.crews) {
    const bool has_calendar = spec.calendar != PlantSpec::kNone;
    crews_.emplace_back(spec, crews_.size(), has_calendar ? calendars_[spec.calendar] : always_,
                        source);
    if (has_calendar) followers_[spec.calendar].crews.push_back(&crews_.back());
  }
  if (plant.has_tasks()) add_servers(servers, source);
  start_calendars();
}

void Tasks::add_servers(std::vector<Server>& servers, const Source& source) {
  const auto crew = [&](int number) {
    return number == PlantSpec::kNone ? nullptr : &crews_[number];
  };
  tasks_.resize(servers.size());
  for (Server& server : servers) {
    const PlantSpec::Station& station = plant_.stations[server.station->number];
    if (!station.tasks) continue;
    const PlantSpec::Tasks& spec = *station.tasks;
    if (posts_.empty() || posts_.back().number != server.station->number) {
      Post& post = posts_.emplace_back(station, source);
      post.number = server.station->number;
      post.shifts = spec.calendar == PlantSpec::kNone ? &always_ : &calendars_[spec.calendar];
      post.crew = crew(spec.crew);
      post.setup_crew = crew(spec.setup_crew);
      post.repair_crew = crew(spec.repair_crew);
      post.priority = spec.priority;
      post.runs_alone =
          !post.crew && !post.draws.loading() && spec.times.empty() && spec.setups.empty();
    }
    Task& task = tasks_[server.clock];
    task.server = &server;
    task.post = &posts_.back();
    follow_calendars(task, spec);
    update(task, 0);
  }
}

void Tasks::begin(Server& server, std::uint32_t job, double now) {
  Task& task = tasks_[server.clock];
  account(task, now);
  server.activity = events::working;
  task.job = job;
  Draws* setup = nullptr;
  if (plant_.products) {
    const std::uint32_t last = std::exchange(task.product, plant_.products->jobs[job].product);
    if (last != kNoProduct) setup = task.post->draws.changeover(last, task.product);
  }
  setup ? start(task, Stage::setup, *setup, now) : start_operation(task, now);
}

void Tasks::rest(Server& server, events::Activity activity, double now) {
  Task& task = tasks_[server.clock];
  account(task, now);
  server.activity = activity;
  update(task, now);
}

Tasks::Outcome Tasks::ring(Server& server, double now) {
  Task& task = tasks_[server.clock];
  account(task, now);
  if (server.next_failure != events::kNoFailure) return fail(task, now);
  if (!std::exchange(task.is_due, false) && task.person == Person::walking) {
    task.person = Person::there;
    update(task, now);
    return Outcome::nothing;
  }
  let_go(task);
  return task.is_broken ? end_repair(task, now) : end_stage(task, now);
}

void Tasks::choose(double now) {
  const EventPath::Event event = clocks_.event;
  for (Crew* crew : choosing_) {
    const bool is_short = crew->is_short();
    while (crew->can_serve()) {
      const auto [server, walk] = crew->serve();
      Task& task = tasks_[server];
      if (path_.is_on()) clocks_.event = cause_of_service(task, is_short, now);
      account(task, now);
      task.person = walk > 0 ? Person::walking : Person::there;
      task.walk_left = walk;
      update(task, now);
    }
    crew->is_choosing = false;
  }
  choosing_.clear();
  clocks_.event = event;
}

// A task gets its person because one has come free, because its crew's shift has begun, or just
// because it has asked.
EventPath::Event Tasks::cause_of_service(const Task& task, bool is_short, double now) {
  const Crew& crew = *task.crew;
  const auto number = static_cast<std::uint32_t>(&crew - crews_.data());
  const EventPath::Event own = clocks_.cause(task.server->clock);
  const bool has_waited = -task.request.age < epoch_ + now;
  if ((is_short || has_waited) && crew.freed_at + slack_ >= epoch_ + now) {
    return path_.add(crew.freed_by, path_.layout.handovers + number, now);
  }
  if (!has_waited) return own;
  return path_.add(own, task.is_broken ? path_.layout.crews + number : path_.layout.hours, now);
}

std::uint32_t Tasks::path_column(const Server& server) const {
  const Task& task = tasks_[server.clock];
  if (task.person == Person::walking) {
    return path_.layout.crews + static_cast<std::uint32_t>(task.crew - crews_.data());
  }
  const bool is_stopped = task.is_broken || task.stage == Stage::setup;
  return task.post->number + (is_stopped ? path_.layout.stops : 0);
}

void Tasks::start_operation(Task& task, double now) {
  if (Draws* loading = task.post->draws.loading()) {
    return start(task, Stage::loading, *loading, now);
  }
  start_run(task, now);
}

void Tasks::start(Task& task, Stage stage, Draws& times, double now) {
  start(task, stage, times.next(), times.mean(), now);
}

void Tasks::start(Task& task, Stage stage, double time, double mean, double now) {
  Luck& luck = task.server->station->luck;
  luck.add(kWorkLuck, time - mean);
  luck.forget_levels();
  task.stage = stage;
  task.left = time;
  ask(task, now);
  update(task, now);
}

void Tasks::start_run(Task& task, double now) {
  if (Draws* own = plant_.products ? task.post->draws.time_of(task.job) : nullptr) {
    return start(task, Stage::run, *own, now);
  }
  events::Station& station = *task.server->station;
  Draws& times = station.draws.time;
  start(task, Stage::run, std::exchange(station.next_work, times.next()), times.mean(), now);
}

// A server that has finished its part is updated when the flow has found it another, or none.
Tasks::Outcome Tasks::end_stage(Task& task, double now) {
  if (task.stage == Stage::loading) {
    start_run(task, now);
    return Outcome::nothing;
  }
  if (task.stage == Stage::run) {
    events::Station& station = *task.server->station;
    const double chance = station.inspect();
    if (chance >= station.rework) {
      task.stage = Stage::none;
      task.crew = nullptr;
      return chance >= station.rejects ? Outcome::good_part : Outcome::scrapped_part;
    }
  }
  start_operation(task, now);
  return Outcome::nothing;
}

Tasks::Outcome Tasks::fail(Task& task, double now) {
  Server& server = *task.server;
  let_go(task);
  task.is_broken = true;
  task.repair_left = server.station->fail(server, server.next_failure);
  ask(task, now);
  update(task, now);
  return server.activity == events::idle ? Outcome::idle_server_failed : Outcome::nothing;
}

Tasks::Outcome Tasks::end_repair(Task& task, double now) {
  task.is_broken = false;
  ask(task, now);
  update(task, now);
  const bool is_free = task.server->activity == events::idle && task.is_on;
  return is_free ? Outcome::idle_server_repaired : Outcome::nothing;
}

// Makes the request for a task that has just begun, or goes on after a repair.
void Tasks::ask(Task& task, double now) {
  Post& post = *task.post;
  const bool is_attended =
      task.stage == Stage::loading || (task.stage == Stage::run && !post.draws.loading());
  task.crew = task.is_broken               ? post.repair_crew
              : task.stage == Stage::setup ? post.setup_crew
              : is_attended                ? post.crew
                                           : nullptr;
  if (!task.crew) return;
  task.request = {task.is_broken, post.priority, -(epoch_ + now), post.number, task.server->clock};
  ++task.crew->totals[kRequests];
}

// Frees its person, or takes its request off the list.
void Tasks::let_go(Task& task) {
  const Person person = std::exchange(task.person, Person::not_asked);
  if (person == Person::not_asked) return;
  if (person == Person::asked) return task.crew->withdraw(task.request);
  task.crew->release(task.post->number);
  task.crew->freed_at = epoch_ + task.since;
  task.crew->freed_by = clocks_.event;
  call(*task.crew);
}

void Tasks::call(Crew& crew) {
  if (crew.can_serve() && !std::exchange(crew.is_choosing, true)) choosing_.push_back(&crew);
}

// The event loop keeps the work that is left only for a server that can fail.
void Tasks::take_over(Task& task) {
  Server& server = *task.server;
  server.is_tended = true;
  task.since = server.since;
  task.proceeds = server.activity == events::working;
  task.stage = task.proceeds ? Stage::run : Stage::none;
  if (task.proceeds) {
    task.left = server.station->fails ? server.work_left : clocks_.time(server.clock) - task.since;
  }
  task.total = total_for(task);
}

// The time since the last call has passed as `update` foresaw.
void Tasks::account(Task& task, double now) {
  if (!task.server->is_tended) take_over(task);
  const double elapsed = now - std::exchange(task.since, now);
  if (elapsed == 0) return;
  *task.total += elapsed;
  if (task.proceeds) (task.is_broken ? task.repair_left : task.left) -= elapsed;
  if (task.person != Person::not_asked) {
    if (task.person != Person::asked) task.crew->totals[kAttending] += elapsed;
    if (task.person != Person::there && task.is_on) task.crew->totals[kAwaited] += elapsed;
    task.walk_left -= elapsed;
  }
  Server& server = *task.server;
  for (std::size_t mode = 0; mode < server.uptime_left.size(); ++mode) {
    if (ages(task, mode)) server.uptime_left[mode] -= elapsed;
  }
}

bool Tasks::ages(const Task& task, std::size_t mode) {
  const bool is_running = task.proceeds && task.stage == Stage::run;
  return task.is_on && !task.is_broken && events::ages(*task.server->station, mode, is_running);
}

void Tasks::update(Task& task, double now) {
  Server& server = *task.server;
  task.is_on = task.post->shifts->is_on();
  server.down = task.is_broken || !task.is_on;
  const bool is_wanted = task.is_broken || (task.is_on && task.stage != Stage::none);
  if (task.crew && !is_wanted) {
    let_go(task);
  } else if (task.crew && task.person == Person::not_asked) {
    task.person = Person::asked;
    task.crew->list(task.request);
    call(*task.crew);
  }
  task.proceeds = is_wanted && (!task.crew || task.person == Person::there);
  task.total = total_for(task);

  double wait = Clocks::kNever;
  if (task.proceeds) wait = task.is_broken ? task.repair_left : task.left;
  if (task.person == Person::walking) wait = task.walk_left;
  if (task.is_due) wait = 0;
  server.next_failure = events::kNoFailure;
  for (std::size_t mode = 0; mode < server.uptime_left.size() && !task.is_due; ++mode) {
    if (server.uptime_left[mode] < wait && ages(task, mode)) {
      wait = server.uptime_left[mode];
      server.next_failure = static_cast<int>(mode);
    }
  }
  clocks_.set(server.clock, now + std::max(0.0, wait));

  server.is_tended = !task.post->runs_alone || server.down || task.is_due;
  server.since = now;
  server.work_left = task.left;
}

double* Tasks::total_for(const Task& task) {
  events::Station& station = *task.server->station;
  if (!task.is_on) return &task.post->totals[kOff];
  if (task.is_broken) return &station.down_time[task.server->activity];
  if (task.stage != Stage::none && !task.proceeds) return &task.post->totals[kUnattended];
  if (task.stage == Stage::setup) return &task.post->totals[kSetup];
  return &station.up_time[task.server->activity];
}

void Tasks::collect(double* totals, const TotalsLayout& layout, double now) {
  for (Task& task : tasks_) {
    if (task.server && task.server->is_tended) account(task, now);
    task.since = 0;
  }
  for (Post& post : posts_) {
    for (int column = 0; column < kTaskColumns; ++column) {
      layout.of_tasks(totals, post.number)[column] +=
          plant_.tick * std::exchange(post.totals[column], 0);
    }
  }
  for (std::size_t number = 0; number < crews_.size(); ++number) {
    crews_[number].totals[kOnShift] = crews_[number].time_on(now);
    for (int column = 0; column < kCrewColumns; ++column) {
      layout.of_crew(totals, number)[column] +=
          (column == kRequests ? 1 : plant_.tick) * std::exchange(crews_[number].totals[column], 0);
    }
  }
  for (Shifts& shifts : calendars_) shifts.restart_time(now);
  epoch_ += now;
}

}  // namespace taktline::tasks
