#pragma once

#include <map>
#include <memory>
#include <vector>

#include "random/draws.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// Independent runs of a plant from an empty start to a horizon, summed in groups.
class HorizonRuns {
 public:
  HorizonRuns(PlantSpec plant, double horizon, std::uint64_t seed, std::size_t groups);

  // Adds so many runs to each group. The result does not depend on the number of threads.
  void run(std::size_t each, Isa isa, int threads, Interrupt& interrupt);

  const std::vector<std::vector<double>>& totals() const { return totals_; }
  std::map<std::uint64_t, std::uint64_t> outputs() const;  // the runs with each count of good parts

 private:
  std::shared_ptr<const PlantSpec> plant_;
  double horizon_;
  std::uint64_t seed_, done_ = 0;
  std::vector<std::vector<double>> totals_;
  std::vector<std::map<std::uint64_t, std::uint64_t>> outputs_;
};

}  // namespace taktline
