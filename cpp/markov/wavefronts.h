#pragma once

#include <vector>

#include "markov/generator.h"
#include "runtime/interrupt.h"

namespace taktline {

// A generator laid out for fast Gauss-Seidel sweeps, with the balance equations divided by their
// outflow rates: (I - L - U) x = 0.
//
// A sweep row by row waits for each result before the next row can use it, and mispredicts the end
// of most rows. Here the states are regrouped into fronts within which none leads to another, in an
// order that keeps every transition in its half, and so gives the same sweeps. Within a front, rows
// of like length go together in packs that are padded to one length.
class Wavefronts {
 public:
  static constexpr Index kPack = 4;
  using Pack = Eigen::Array<double, kPack, 1>;

  Wavefronts(const Generator& generator, Interrupt& interrupt);

  // Takes over changed rates of the same transitions.
  void refresh(const Generator& generator);

  Index size() const { return size_; }  // with the padding
  Vector gather(const Vector& by_state) const;
  Vector scatter(const Eigen::Ref<const Vector>& by_place) const;

  // Calls each(place, (U x)[place ...]) for all packs by falling place. `each` may change x there.
  template <class Each>
  void falling(const double* x, Each&& each) const {
    const Entry* entry = upper_.entries.data() + upper_.entries.size();
    for (Index pack = size_ / kPack; pack-- > 0;) {
      const Entry* end = entry;
      entry -= upper_.length[pack];
      each(pack * kPack, flows<-2048>(entry, end, x));
    }
  }

  // Likewise with L x, by rising place.
  template <class Each>
  void rising(const double* x, Each&& each) const {
    const Entry* entry = lower_.entries.data();
    for (Index pack = 0; pack < size_ / kPack; ++pack) {
      const Entry* begin = entry;
      entry += lower_.length[pack];
      each(pack * kPack, flows<2048>(begin, entry, x));
    }
  }

 private:
  struct alignas(16) Entry {
    double weight[kPack];
    Index source[kPack];
  };
  struct Half {
    std::vector<Index> length;  // of each pack
    std::vector<Entry> entries;
  };

  template <int kAhead>
  [[gnu::always_inline]] static Pack flows(const Entry* entry, const Entry* end, const double* x) {
    using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));
    Pair first{}, second{};
    for (; entry != end; ++entry) {
      __builtin_prefetch(reinterpret_cast<const char*>(entry) + kAhead);
      const Index* from = entry->source;
      const auto* weight = reinterpret_cast<const Pair*>(entry->weight);
      first += weight[0] * Pair{x[from[0]], x[from[1]]};
      second += weight[1] * Pair{x[from[2]], x[from[3]]};
    }
    Pack sums;
    reinterpret_cast<Pair*>(sums.data())[0] = first;
    reinterpret_cast<Pair*>(sums.data())[1] = second;
    return sums;
  }

  std::vector<Index> place_;  // of each state
  std::vector<Index> state_;  // at each place; one past the last state in the padding
  Index size_ = 0;
  Half lower_, upper_;
};

}  // namespace taktline
