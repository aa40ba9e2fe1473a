#include "random/draws.h"

#include "runtime/interrupt.h"
#include "runtime/isa.h"

namespace taktline {

Draws::Draws(const LawView& law, const Source& source, std::uint64_t station, std::uint64_t purpose)
    : law_(law), source_(&source), stream_({source.seed, source.replication, station, purpose}) {}

void Draws::fill(Row* out, int rows) {
  if (++fills_ % 16 == 0) source_->interrupt->check();
  TAKTLINE_DISPATCH(source_->isa, sample)(law_, stream_, out, rows);
}

void Draws::refill() {
  fill(block_, kRows);
  used_ = 0;
}

LawView unit_interval() {
  static constexpr double kLowAndWidth[] = {0, 1};
  return {Family::uniform, kLowAndWidth, 2};
}

}  // namespace taktline
