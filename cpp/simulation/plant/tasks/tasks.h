#pragma once

#include <deque>
#include <span>
#include <vector>

#include "simulation/core/clocks.h"
#include "simulation/plant/event_path.h"
#include "simulation/plant/event_state.h"
#include "simulation/plant/tasks/crew.h"
#include "simulation/plant/tasks/shifts.h"
#include "simulation/plant/tasks/task_draws.h"

namespace taktline::tasks {

using events::Server;

// The servers of the stations that know products, need people or keep to shifts.
//
// The work on a part is a row of tasks: a set-up, the loading and the run. A repair interrupts
// them. A task goes on while its station is on shift and its person is there. After any change,
// `update` works out from these facts what the server does, and sets its clock. The parts are none
// of its business: to their flow, a server that is off shift is `down`.
//
// A server whose operations need nobody and are the same for all products is tended only while it
// is broken or off shift. Otherwise the event loop runs it as any other, which is much quicker.
class Tasks {
 public:
  // What the flow of parts has to deal with after a server's clock has rung.
  enum class Outcome {
    nothing,
    good_part,
    scrapped_part,
    idle_server_failed,
    idle_server_repaired
  };

  // The calendars have the clocks from `first_clock` on.
  Tasks(const PlantSpec& plant, std::vector<Server>& servers, Clocks& clocks, EventPath& path,
        std::size_t first_clock, const Source& source);
  Tasks(const Tasks&) = delete;

  void begin(Server& server, std::uint32_t job, double now);
  void rest(Server& server, events::Activity activity, double now);
  Outcome ring(Server& server, double now);

  // A calendar's clock rings a little early, so that its turn comes before all other events of that
  // moment, however their times were rounded.
  struct Turn {
    double time;
    bool is_on;
    std::span<Server* const> idle_servers;  // those that are not broken, in the order of ties
  };
  Turn turn(std::size_t calendar, double now);

  // Whether some people are free for requests. They choose once all parts of a moment have moved.
  bool is_choosing() const { return !choosing_.empty(); }
  void choose(double now);

  bool is_broken(const Server& server) const { return tasks_[server.clock].is_broken; }
  // The column of the critical path for what a server's clock is set for.
  std::uint32_t path_column(const Server& server) const;
  double longest_period() const { return longest_period_; }

  // Adds its own columns to `totals`, and the other times to the stations. Time restarts at zero.
  void collect(double* totals, const TotalsLayout& layout, double now);

 private:
  enum class Stage : std::uint8_t { none, setup, loading, run };
  enum class Person : std::uint8_t { not_asked, asked, walking, there };
  static constexpr std::uint32_t kNoProduct = ~std::uint32_t{0};

  // What the servers of one station share.
  struct Post {
    Post(const PlantSpec::Station& spec, const Source& source) : draws(spec, source) {}

    const Shifts* shifts = nullptr;
    Crew *crew = nullptr, *setup_crew = nullptr, *repair_crew = nullptr;
    double priority = 0;
    int number = 0;
    bool runs_alone = false;  // whether its servers are tended only when they are down
    double totals[kTaskColumns] = {};
    TaskDraws draws;
  };

  // What one server is at.
  struct Task {
    Server* server = nullptr;
    Post* post = nullptr;
    Crew* crew = nullptr;     // that the task needs, if any
    double* total = nullptr;  // that its time counts for
    double since = 0;
    double left = 0, repair_left = 0, walk_left = 0;
    Stage stage = Stage::none;
    Person person = Person::not_asked;
    bool is_broken = false;
    bool is_on = true;      // its station's shift
    bool proceeds = false;  // whether its stage, or else its repair, gets nearer to its end
    bool is_due = false;    // it ends at this moment, although its shift has ended too
    std::uint32_t job = 0, product = kNoProduct;
    Request request{};
  };

  // Who follows one calendar.
  struct Followers {
    std::vector<Task*> stations, crew_tasks;  // the latter may need one of its crews
    std::vector<Crew*> crews;
  };

  // tasks.cpp
  void add_servers(std::vector<Server>& servers, const Source& source);
  void start_operation(Task& task, double now);
  void start(Task& task, Stage stage, Draws& times, double now);
  void start_run(Task& task, double now);
  void start(Task& task, Stage stage, double time, double mean, double now);
  EventPath::Event cause_of_service(const Task& task, bool is_short, double now);
  Outcome end_stage(Task& task, double now);
  Outcome fail(Task& task, double now);
  Outcome end_repair(Task& task, double now);
  void ask(Task& task, double now);
  void let_go(Task& task);
  void call(Crew& crew);
  void take_over(Task& task);
  void account(Task& task, double now);
  void update(Task& task, double now);
  static bool ages(const Task& task, std::size_t mode);
  static double* total_for(const Task& task);

  // calendars.cpp
  void follow_calendars(Task& task, const PlantSpec::Tasks& spec);
  void start_calendars();
  void set_turn(std::size_t calendar);
  void interrupt(Task& task, double now);

  const PlantSpec& plant_;
  Clocks& clocks_;
  EventPath& path_;
  std::size_t first_clock_;
  double epoch_ = 0;
  double longest_period_ = 0;
  double slack_ = 0;  // times that differ by no more are one moment
  Shifts always_;
  std::vector<Shifts> calendars_;
  std::vector<Followers> followers_;
  std::vector<Crew> crews_;
  std::vector<Crew*> choosing_;
  std::deque<Post> posts_;
  std::vector<Task> tasks_;  // by the clocks of all servers; empty if no station has tasks
  std::vector<Server*> idle_at_turn_;
};

}  // namespace taktline::tasks
