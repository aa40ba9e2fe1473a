#pragma once

#include <cstddef>

#include "random/sample_kernel.h"

namespace taktline {

class Interrupt;
enum class Isa;

// What all the streams of one replication have in common.
struct Source {
  std::uint64_t seed;
  std::uint64_t replication;
  Isa isa;
  Interrupt* interrupt;  // of the call in progress
};

// Samples of one law from one stream, made in blocks. Singles may come before rows only in eights.
//
// Every unbounded loop of a simulation consumes samples, so this is where it can be interrupted.
class Draws {
 public:
  // The law's parameters and `source` must outlive the object.
  Draws(const LawView& law, const Source& source, std::uint64_t station, std::uint64_t purpose);

  TAKTLINE_INLINE double next() {
    if (used_ == kRows * kLanes) refill();
    double value;
    __builtin_memcpy(&value, reinterpret_cast<const char*>(block_) + 8 * std::size_t{used_++}, 8);
    return value;
  }

  TAKTLINE_INLINE const Row& next_row() {
    if (used_ == kRows * kLanes) refill();
    used_ += kLanes;
    return block_[used_ / kLanes - 1];
  }

  TAKTLINE_INLINE double mean() const { return law_.mean; }
  TAKTLINE_INLINE bool is_constant() const { return law_.family == Family::constant; }
  TAKTLINE_INLINE bool is_memoryless() const { return law_.family == Family::exponential; }

  // Has the processor fetch what the next call of `next` or of `fill` will first need.
  TAKTLINE_INLINE void prefetch_next() const { __builtin_prefetch(this); }
  TAKTLINE_INLINE void prefetch_stream() const {
    prefetch_next();
    for (const auto& word : stream_.word) __builtin_prefetch(word);
  }

  // Samples straight into `out`, past the block. An odd count of rows may be rounded up.
  void fill(Row* out, int rows);

 private:
  static constexpr unsigned kRows = 16;

  void refill();

  unsigned used_ = kRows * kLanes;
  unsigned fills_ = 0;
  LawView law_;
  const Source* source_;
  Stream stream_;
  Row block_[kRows];
};

// The uniform law on (0, 1).
LawView unit_interval();

}  // namespace taktline
