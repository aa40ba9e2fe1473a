#include "markov/assemble.h"

#include <algorithm>
#include <numeric>

#include "runtime/memory.h"

namespace taktline {
namespace {

// Calls visit(from, begin, end) for each source.
template <class Visit>
void for_each_row(const Outflows& out, Interrupt& interrupt, Visit&& visit) {
  for (Index row = 0, begin = 0; row < out.source.size(); begin = out.end[row++]) {
    if (row % 65536 == 0) interrupt.check();
    visit(out.source[row], begin, out.end[row]);
  }
}

}  // namespace

Generator transpose(std::span<const Outflows> pieces, Index states, Interrupt& interrupt) {
  Generator generator;
  Inflows* const halves[] = {&generator.upper, &generator.lower};
  for (Inflows* half : halves) half->start.assign(states + 1, 0);
  Index* const starts[] = {halves[0]->start.data(), halves[1]->start.data()};
  for (const Outflows& out : pieces) {
    for_each_row(out, interrupt, [&](Index from, Index begin, Index end) {
      for (Index e = begin; e < end; ++e) ++starts[from < out.target[e]][out.target[e]];
    });
  }
  for (Inflows* half : halves) {
    std::partial_sum(half->start.begin(), half->start.end(), half->start.begin());
    resize_large(half->source, half->start.back());
    interrupt.check();
    resize_large(half->rate, half->start.back());
  }

  // Each row is filled from its end, which leaves its start right.
  Index* const sources[] = {halves[0]->source.data(), halves[1]->source.data()};
  double* const rates[] = {halves[0]->rate.data(), halves[1]->rate.data()};
  generator.holding.resize(states);
  for (const Outflows& out : pieces) {
    for_each_row(out, interrupt, [&](Index from, Index begin, Index end) {
      double total = 0;
      for (Index e = begin; e < end; ++e) {
        const bool rises = from < out.target[e];
        const Index at = --starts[rises][out.target[e]];
        sources[rises][at] = from;
        total += rates[rises][at] = out.rate[e];
      }
      generator.holding[from] = 1 / std::max(total, kLeastProbability);
    });
  }
  return generator;
}

Assembler::Assembler(Key initial, double most_transitions, Interrupt& interrupt)
    : pieces_(1),
      most_transitions_(std::min(most_transitions, kMostTransitions)),
      interrupt_(interrupt) {
  seen_.insert(initial);
}

void Assembler::lengthen_batch() { batch_.resize(2 * batch_.size() + 64); }

[[gnu::flatten]] void Assembler::settle() {
  transitions_ += gathered_;
  if (static_cast<double>(transitions_) > most_transitions_) {
    throw std::length_error("the chain has too many transitions");
  }
  if (transitions_ >= next_check_) {
    interrupt_.check();
    next_check_ = transitions_ + 16384;
  }
  // A single list would be copied whenever it grows, and need three times its size meanwhile.
  if (pieces_.back().rate.size() + gathered_ > pieces_.back().rate.capacity()) {
    Outflows& fresh = pieces_.emplace_back();
    const std::size_t room = gathered_ + std::clamp<std::size_t>(4 * transitions_, 4096, 1 << 23);
    reserve_large(fresh.target, room);
    reserve_large(fresh.rate, room);
  }

  Outflows& out = pieces_.back();
  const auto first = static_cast<Index>(out.rate.size());
  for (const auto& [state, end] : visits_) {
    out.source.push_back(state);
    out.end.push_back(first + end);
  }
  for (const auto& [next, rate] : std::span(batch_).first(gathered_)) {
    out.target.push_back(seen_.insert(next));
    out.rate.push_back(double{rate});
  }
  visits_.clear();
  gathered_ = 0;
}

Chain Assembler::finish() && {
  Chain chain{seen_.number(), {}};
  for (Outflows& out : pieces_) {
    interrupt_.check();
    for (Index& state : out.source) state = seen_.index(state);
    for (Index& state : out.target) state = seen_.index(state);
  }
  seen_ = {};
  chain.generator = transpose(pieces_, static_cast<Index>(chain.states.size()), interrupt_);
  return chain;
}

}  // namespace taktline
