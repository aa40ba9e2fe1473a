#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <vector>

#include "markov/generator.h"
#include "markov/geometry.h"
#include "runtime/interrupt.h"

namespace taktline {

// A generator laid out for fast Gauss-Seidel sweeps, with the balance equations divided by their
// outflow rates: (I - L - U) x = 0. `Real` is float or double.
//
// A sweep row by row waits for each result before the next row can use it, and mispredicts the end
// of most rows. Here the states are regrouped into fronts within which none leads to another, in an
// order that keeps every transition in its half, and so gives the same sweeps. Within a front, rows
// of like length go together in packs that are padded to one length.
//
// The sweeps go through the states by their `turns`, if there are any, and then by their numbers.
template <class Real>
class Wavefronts {
 public:
  static constexpr Index kPack = 32 / sizeof(Real);
  using Pack = Eigen::Array<Real, kPack, 1>;

  Wavefronts(const Generator& generator, const Turns& turns, Interrupt& interrupt);

  // Takes over changed rates of the same transitions.
  void refresh(const Generator& generator);

  Index size() const { return size_; }  // with the padding
  Index head() const { return head_; }  // L has no entry in the rows before this place
  Index place_of(Index state) const { return place_[state]; }

  // Calls each(place, (U x)[place ...]) for the packs from `end` down to `first`. `each` may change
  // x there.
  template <class Each>
  void falling(Index first, Index end, const Real* x, Each&& each) const {
    const Entry* entries = upper_.entries.data();
    const Index* start = upper_.start.data();
    for (Index pack = end / kPack; pack-- > first / kPack;) {
      each(pack * kPack, flows<-2048>(entries + start[pack], entries + start[pack + 1], x));
    }
  }

  // Likewise with L x, from the head up.
  template <class Each>
  void rising(const Real* x, Each&& each) const {
    const Entry* entries = lower_.entries.data();
    const Index* start = lower_.start.data();
    for (Index pack = head_ / kPack, end = size_ / kPack; pack < end; ++pack) {
      each(pack * kPack, flows<2048>(entries + start[pack], entries + start[pack + 1], x));
    }
  }

 private:
  struct alignas(16) Entry {
    Real weight[kPack];
    Index source[kPack];
  };
  struct Half {
    std::vector<Index> start;  // of each pack, and one more
    std::vector<Entry> entries;
  };

  // Two sources by one load, since loads are what a sweep waits for.
  [[gnu::always_inline]] static std::array<std::size_t, 2> both(const Index* sources) {
    static_assert(std::endian::native == std::endian::little);
    std::uint64_t word;
    std::memcpy(&word, sources, sizeof word);
    return {word & 0xffffffff, word >> 32};
  }

  template <int kAhead>
  [[gnu::always_inline]] static Pack flows(const Entry* entry, const Entry* end, const Real* x) {
    typedef Real Register __attribute__((vector_size(16), may_alias));
    constexpr Index kRegisters = sizeof(Pack) / sizeof(Register);
    Register sums[kRegisters] = {};
    for (; entry != end; ++entry) {
      __builtin_prefetch(reinterpret_cast<const char*>(entry) + kAhead);
      const auto* weights = reinterpret_cast<const Register*>(entry->weight);
      for (Index k = 0; k < kRegisters; ++k) {
        const Index* from = entry->source + k * kPack / kRegisters;
        const auto [a, b] = both(from);
        if constexpr (sizeof(Real) == 4) {
          const auto [c, d] = both(from + 2);
          sums[k] += weights[k] * Register{x[a], x[b], x[c], x[d]};
        } else {
          sums[k] += weights[k] * Register{x[a], x[b]};
        }
      }
    }
    Pack pack;
    for (Index k = 0; k < kRegisters; ++k) reinterpret_cast<Register*>(pack.data())[k] = sums[k];
    return pack;
  }

  std::vector<Index> place_;  // of each state
  Index size_ = 0, head_ = 0;
  Half lower_, upper_;
};

}  // namespace taktline
