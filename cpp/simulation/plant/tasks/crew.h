#pragma once

#include <compare>
#include <optional>
#include <vector>

#include "random/draws.h"
#include "simulation/plant/plant_spec.h"
#include "simulation/plant/tasks/shifts.h"

namespace taktline::tasks {

// A task's call for a person. Of two, the greater is served first.
struct Request {
  bool is_repair;
  double priority;
  double age;  // at the start of the run, so it is negative
  int station;
  std::uint32_t server;  // its clock

  auto operator<=>(const Request&) const = default;
};

// The people of one crew who are free, and the requests that wait for them.
class Crew {
 public:
  Crew(const PlantSpec::Crew& spec, std::uint64_t number, const Shifts& shifts,
       const Source& source);

  bool is_on() const { return shifts_->is_on(); }
  double time_on(double now) const { return shifts_->time_on(now); }
  bool can_serve() const { return free_ > 0 && !requests_.empty() && is_on(); }

  bool is_short() const { return requests_.size() > free_; }

  void list(const Request& request);
  void withdraw(const Request& request);

  struct Assignment {
    std::uint32_t server;
    double walk;
  };
  // Gives a person to the first request.
  Assignment serve();
  void release(int station);

  double totals[kCrewColumns] = {};
  bool is_choosing = false;  // whether its people will choose at the end of this moment
  // When a person last came free, counted from the start of the run, and by which event.
  double freed_at = -1;
  std::uint32_t freed_by = 0;

 private:
  static constexpr int kNowhere = -1;

  double walk_to(int station);

  const Shifts* shifts_;
  std::uint32_t free_;
  std::vector<Request> requests_;  // the first to be served is the last
  std::optional<Draws> walks_;
  std::vector<int> last_stations_;  // of the free people if they walk, the longest free first
};

}  // namespace taktline::tasks
