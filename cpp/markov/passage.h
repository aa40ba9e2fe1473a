#pragma once

#include <cstdint>
#include <vector>

#include "markov/levels.h"

namespace taktline {

// Rates across many levels, against the drift, would underflow. They are kept too large instead,
// though still negligible beside any other rate: the true ones are exp(log_scale) times these.
struct Crossing {
  dense::Matrix rates;
  double log_scale = 0;
};

// Two levels of a stretch, with those between them taken out (cyclic reduction).
class Passage {
 public:
  // Between levels that are `steps` apart.
  Passage(const Stretch& stretch, std::uint64_t steps, Interrupt& interrupt);

  // The rates at which a level of a stable, endless stretch is re-entered from above.
  static dense::Matrix endless_returns(const Stretch& stretch, Interrupt& interrupt);

  // Adds the levels in between to a share that holds `first` and `last`.
  void fill(StretchShare& share) const;

  Crossing up, down;                        // from one end to the other
  dense::Matrix low_returns, high_returns;  // from an end back to itself

 private:
  // How a level that was taken out follows from the ends of that time.
  struct Middle {
    Crossing from_low, from_high;
    double height;  // above the low end
    bool doubled;   // whether the part above it was as long, or else one step
  };

  explicit Passage(const Stretch& stretch);
  Middle extend(const Passage& above, const Stretch& stretch, Interrupt& interrupt);

  double steps_ = 1;
  std::vector<Middle> middles_;
};

}  // namespace taktline
