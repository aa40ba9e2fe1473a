#pragma once

#include <cstdint>
#include <vector>

namespace taktline {

// A phase-type distribution, with its rates in sparse form.
struct Phases {
  static constexpr int kEnd = -1;

  struct Step {
    int to;         // a phase, or kEnd
    double weight;  // a rate, or at the start a probability
  };

  std::vector<Step> start;
  std::vector<std::vector<Step>> steps;  // out of each phase

  int size() const { return static_cast<int>(steps.size()); }

  double stay(int phase) const {
    double rate = 0;
    for (const Step& step : steps[phase]) rate += step.weight;
    return 1 / rate;
  }
};

// A station whose times are all phase-type, and the buffer before it.
struct PhaseStation {
  struct Failure {
    Phases uptime;
    Phases repair;
    bool time_clock;
  };

  Phases time;
  int servers;
  std::vector<Failure> failures;
  double scrap;
  double rework;
  std::uint64_t places;
  // A random supply is a first station that loses the parts which find no room.
  bool loses;
};

}  // namespace taktline
