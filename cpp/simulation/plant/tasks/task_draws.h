#pragma once

#include <optional>
#include <vector>

#include "random/draws.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// The random streams of a station for what differs by product, and for loading.
//
// Each job with a time of its own has its own stream. So under one seed the k-th part of a product
// takes the same time whatever the order.
class TaskDraws {
 public:
  // The station must have tasks. It and the source must outlive the object.
  TaskDraws(const PlantSpec::Station& spec, const Source& source);

  // These are null where the job takes the station's own time, or where there is no such task.
  Draws* time_of(std::uint32_t job);
  Draws* changeover(std::uint32_t from, std::uint32_t to);
  Draws* loading() { return loading_ ? &*loading_ : nullptr; }

 private:
  const PlantSpec::Tasks* spec_;
  std::vector<Draws> times_, setups_;
  std::optional<Draws> loading_;
};

// The jobs that one source starts, by the plant's sequence or by its shares.
class JobOrder {
 public:
  JobOrder(const PlantSpec::Products& spec, std::uint64_t stream, const Source& source,
           int lane = 0);

  std::uint32_t next();

 private:
  const PlantSpec::Products* spec_;
  std::size_t campaign_ = 0;
  std::uint64_t started_ = 0;  // of that campaign
  std::optional<Draws> chance_;
};

}  // namespace taktline
