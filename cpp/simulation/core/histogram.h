#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace taktline {

// Counts of positive values in bins that are at most 0.2% wide, from 2^-16 to 2^32 times a scale.
// The first and the last bin also take all that lies beyond them.
class Histogram {
 public:
  static constexpr std::int64_t kBins = 48 * 512;

  void start(double scale) {
    per_scale_ = 1 / scale;
    counts_.assign(kBins, 0);
  }

  bool started() const { return !counts_.empty(); }
  const std::vector<std::uint64_t>& counts() const { return counts_; }

  void add(double value) {
    const std::int64_t bin = (std::bit_cast<std::int64_t>(value * per_scale_) >> kShift) - kFirst;
    ++counts_[std::clamp<std::int64_t>(bin, 0, kBins - 1)];
  }

  // Where a bin begins, in multiples of the scale.
  static double edge(std::int64_t bin) {
    return bin == 0 ? 0 : std::bit_cast<double>((bin + kFirst) << kShift);
  }

 private:
  // A bin is the exponent of a double and the first nine bits of its fraction.
  static constexpr int kShift = 52 - 9;
  static constexpr std::int64_t kFirst = std::bit_cast<std::int64_t>(0x1p-16) >> kShift;

  double per_scale_ = 1;
  std::vector<std::uint64_t> counts_;
};

}  // namespace taktline
