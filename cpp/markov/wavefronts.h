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

  // With `rates_stay`, a large chain with few distinct rates is kept in less than half the memory.
  Wavefronts(const Generator& generator, bool rates_stay, Interrupt& interrupt);

  // Takes over changed rates of the same transitions.
  void refresh(const Generator& generator);

  Index size() const { return size_; }  // with the padding
  Vector gather(const Vector& by_state) const;
  Vector scatter(const Eigen::Ref<const Vector>& by_place) const;

  // Calls each(place, (U x)[place ...]) for all packs by falling place. `each` may change x there.
  template <class Each>
  void falling(const double* x, Each&& each) const {
    coded() ? fall(upper_.coded, x, each) : fall(upper_.entries, x, each);
  }

  // Likewise with L x, by rising place.
  template <class Each>
  void rising(const double* x, Each&& each) const {
    coded() ? rise(lower_.coded, x, each) : rise(lower_.entries, x, each);
  }

 private:
  using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));

  struct alignas(16) Entry {
    double weight[kPack];
    Index source[kPack];
  };
  // Its weights are rates_[code] times the holding time of their row. Code 0 is for the padding.
  struct CodedEntry {
    Index source[kPack];
    std::uint8_t code[kPack];
  };
  struct Half {
    std::vector<Index> length;  // of each pack
    std::vector<Entry> entries;
    std::vector<CodedEntry> coded;
  };

  bool coded() const { return !rates_.empty(); }
  template <class Entries, class Weigh>
  void fill(const Half& half, Entries& entries, const Inflows& from, Weigh&& weigh);

  template <class E, class Each>
  void fall(const std::vector<E>& entries, const double* x, Each& each) const {
    const E* entry = entries.data() + entries.size();
    for (Index pack = size_ / kPack; pack-- > 0;) {
      const E* end = entry;
      entry -= upper_.length[pack];
      each(pack * kPack, flows<-2048>(entry, end, x, pack));
    }
  }

  template <class E, class Each>
  void rise(const std::vector<E>& entries, const double* x, Each& each) const {
    const E* entry = entries.data();
    for (Index pack = 0; pack < size_ / kPack; ++pack) {
      const E* begin = entry;
      entry += lower_.length[pack];
      each(pack * kPack, flows<2048>(begin, entry, x, pack));
    }
  }

  Pair weights(const Entry& entry, int at) const {
    return Pair{entry.weight[at], entry.weight[at + 1]};
  }
  Pair weights(const CodedEntry& entry, int at) const {
    return Pair{rates_[entry.code[at]], rates_[entry.code[at + 1]]};
  }

  template <int kAhead, class E>
  [[gnu::always_inline]] Pack flows(const E* entry, const E* end, const double* x,
                                    Index pack) const {
    Pair first{}, second{};
    for (; entry != end; ++entry) {
      __builtin_prefetch(reinterpret_cast<const char*>(entry) + kAhead);
      const Index* from = entry->source;
      first += weights(*entry, 0) * Pair{x[from[0]], x[from[1]]};
      second += weights(*entry, 2) * Pair{x[from[2]], x[from[3]]};
    }
    Pack sums;
    reinterpret_cast<Pair*>(sums.data())[0] = first;
    reinterpret_cast<Pair*>(sums.data())[1] = second;
    if (std::is_same_v<E, CodedEntry>) sums *= Eigen::Map<const Pack>(&holding_[pack * kPack]);
    return sums;
  }

  std::vector<double> rates_;  // by code, rising
  Vector holding_;             // by place, if the entries are coded
  std::vector<Index> place_;   // of each state
  std::vector<Index> state_;   // at each place; one past the last state in the padding
  Index size_ = 0;
  Half lower_, upper_;
};

}  // namespace taktline
