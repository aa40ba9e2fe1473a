#pragma once

#include <cstdint>

namespace taktline {

// Pull control, for the chains and the simulators alike.
//
// Gate j lies between the stock of parts that station j - 1 has finished and the queue of station
// j. The gate after the last station leads to the customer. A part passes a gate as soon as each
// loop that begins there has a free card, whether or not it has found room to leave its server.
struct CardLoop {
  // When the card of a good part is free again: as the part passes the gate after `last`, as `last`
  // finishes it, or as a demand for it is accepted. Scrap frees it at once.
  enum Returns { kWithdrawal, kCompletion, kDemand };

  int first, last;
  std::int64_t cards;
  int returns;
};

}  // namespace taktline
