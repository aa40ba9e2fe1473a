#pragma once

#include <vector>

#include "markov/generator.h"
#include "runtime/interrupt.h"

namespace taktline {

// A generator laid out for fast Gauss-Seidel sweeps, with the balance equations divided by their
// outflow rates: (I - L - U) x = 0. `Real` is float or double.
//
// A sweep row by row waits for each result before the next row can use it, and mispredicts the end
// of most rows. Here the states are regrouped into fronts within which none leads to another, in an
// order that keeps every transition in its half, and so gives the same sweeps. Within a front, rows
// of like length go together in packs that are padded to one length.
template <class Real>
class Wavefronts {
 public:
  static constexpr Index kPack = 32 / sizeof(Real);
  using Pack = Eigen::Array<Real, kPack, 1>;

  Wavefronts(const Generator& generator, Interrupt& interrupt);

  // Takes over changed rates of the same transitions.
  void refresh(const Generator& generator);

  Index size() const { return static_cast<Index>(state_.size()); }  // with the padding
  Index place_of(Index state) const { return place_[state]; }

  // Calls each(place, (U x)[place ...]) for all packs by falling place. `each` may change x there.
  template <class Each>
  void falling(const Real* x, Each&& each) const {
    const Entry* entry = upper_.entries.data() + upper_.entries.size();
    for (Index pack = size() / kPack; pack-- > 0;) {
      const Entry* end = entry;
      entry -= upper_.length[pack];
      each(pack * kPack, flows<-2048>(entry, end, x));
    }
  }

  // Likewise with L x, by rising place.
  template <class Each>
  void rising(const Real* x, Each&& each) const {
    const Entry* entry = lower_.entries.data();
    for (Index pack = 0, packs = size() / kPack; pack < packs; ++pack) {
      const Entry* begin = entry;
      entry += lower_.length[pack];
      each(pack * kPack, flows<2048>(begin, entry, x));
    }
  }

 private:
  struct alignas(16) Entry {
    Real weight[kPack];
    Index source[kPack];
  };
  struct Half {
    std::vector<Index> length;  // of each pack
    std::vector<Entry> entries;
  };

  void fill(Half& half, const Inflows& from, const Vector& holding);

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
        if constexpr (sizeof(Real) == 4) {
          sums[k] += weights[k] * Register{x[from[0]], x[from[1]], x[from[2]], x[from[3]]};
        } else {
          sums[k] += weights[k] * Register{x[from[0]], x[from[1]]};
        }
      }
    }
    Pack pack;
    for (Index k = 0; k < kRegisters; ++k) reinterpret_cast<Register*>(pack.data())[k] = sums[k];
    return pack;
  }

  std::vector<Index> place_;  // of each state
  std::vector<Index> state_;  // at each place; one past the last state in the padding
  Half lower_, upper_;
};

}  // namespace taktline
