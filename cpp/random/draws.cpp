#include "random/draws.h"

#include "runtime/interrupt.h"
#include "runtime/isa.h"

namespace taktline {

template <unsigned kRows>
BlockDraws<kRows>::BlockDraws(const LawView& law, const Source& source, std::uint64_t station,
                              std::uint64_t purpose, std::uint64_t later)
    : law_(law),
      source_(&source),
      stream_({source.seed, source.replication + later, station, purpose}) {}

template <unsigned kRows>
void BlockDraws<kRows>::fill(Row* out, int rows) {
  if (++fills_ % 16 == 0) source_->interrupt->check();
  TAKTLINE_DISPATCH(source_->isa, sample)(law_, stream_, out, rows);
}

template <unsigned kRows>
void BlockDraws<kRows>::refill() {
  fill(block_, kRows);
  used_ = 0;
}

template class BlockDraws<16>;
template class BlockDraws<2>;

LawView unit_interval() {
  static constexpr double kLowAndWidth[] = {0, 1};
  return {Family::uniform, kLowAndWidth, 2};
}

}  // namespace taktline
