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
template <unsigned kRows>
class BlockDraws {
 public:
  // The law's parameters and `source` must outlive the object.
  // The stream is that of the replication `later` than the source's.
  BlockDraws(const LawView& law, const Source& source, std::uint64_t station, std::uint64_t purpose,
             std::uint64_t later = 0);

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

  // Has the processor fetch what `fill` will need.
  TAKTLINE_INLINE void prefetch_stream() const {
    __builtin_prefetch(this);
    for (const auto& word : stream_.word) __builtin_prefetch(word);
  }

  // Samples straight into `out`, past the block. An odd count of rows may be rounded up.
  void fill(Row* out, int rows);

 private:
  void refill();

  unsigned used_ = kRows * kLanes;
  unsigned fills_ = 0;
  LawView law_;
  const Source* source_;
  Stream stream_;
  Row block_[kRows];
};

using Draws = BlockDraws<16>;
using SeldomDraws = BlockDraws<2>;  // takes a third of the memory

// The uniform law on (0, 1).
LawView unit_interval();

}  // namespace taktline
