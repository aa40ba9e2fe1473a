#pragma once

#include <vector>

#include "random/sample_kernel.h"

namespace taktline {

// The distribution of a time, ready for sampling.
struct Law {
  Family family;
  std::vector<double> parameters;
  double mean = 0;  // only the laws of a plant are given theirs

  LawView view() const {
    return {family, parameters.data(), static_cast<int>(parameters.size()), mean};
  }
};

}  // namespace taktline
