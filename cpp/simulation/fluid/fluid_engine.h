#pragma once

#include <optional>
#include <vector>

#include "simulation/core/replications.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// A line of continuous material. Python has checked it.
struct FluidSpec {
  // All but the repair are times of work at full speed.
  struct Drift {
    Law onset;
    Law repair;
    std::optional<Law> detection;  // by the machine itself
    std::optional<Law> feedback;   // by the inspector, from when the bad material reaches it
    std::size_t inspector;
  };

  struct Machine {
    double speed;
    std::vector<PlantSpec::Failure> failures;
    std::optional<Drift> drift;
    double buffer;  // after it; may be infinite
  };

  std::vector<Machine> machines;
};

// A replication's row of totals: the line's columns, then each machine's. The first four of those
// are material, made or not made at full speed; the last is the integral of the level after it.
struct FluidColumns {
  enum Line { kSpan, kBad, kLineCount };
  enum Machine { kMade, kBlocked, kStarved, kDown, kStock, kMachineCount };
};

// A part is one unit of material out of the last machine. Each failure mode has its own streams, so
// under one seed the machines have the same up and down times whatever the buffers.
Replications simulate_fluid_line(const FluidSpec& line, const Seeding& seeding,
                                 Interrupt& interrupt);

}  // namespace taktline
