#pragma once

#include <array>

namespace taktline {

inline constexpr int kMostStopKinds = 12;

// The time that a machine takes for a part: running, which comes first, and in each kind of stop.
using PartTimes = std::array<double, 1 + kMostStopKinds>;

// Stops are exponential, and their kinds differ in the rate at which they end.
struct StopKinds {
  int count;
  std::array<double, kMostStopKinds> rates;  // strictly rising
};

struct StopPair {
  double period;  // the time between parts
  double level;   // the mean
  // For each part, how long the second machine waits for the first and the first for the second: by
  // running slowly, which comes first, and through each kind of stop.
  PartTimes starved, blocked;
};

// Two fluid machines that have one running state each and wear in proportion to their flow.
//
// This is the special case of markov/fluid.h that a decomposition solves thousands of times. Its
// density is a sum of product forms, one for each root of a secular equation, which takes
// microseconds. The capacity must be finite.
StopPair solve_stop_pair(const StopKinds& kinds, const PartTimes& first, const PartTimes& second,
                         double capacity);

}  // namespace taktline
