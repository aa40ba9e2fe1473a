#pragma once

#include <cstddef>
#include <functional>

#include "runtime/interrupt.h"

namespace taktline {

// Runs task(0) .. task(count - 1) on up to `threads` threads, the caller's among them, and rethrows
// the first exception. No thread outlives the call, so the process may fork between calls.
void parallel_for(std::size_t count, int threads, Interrupt& interrupt,
                  const std::function<void(std::size_t)>& task);

}  // namespace taktline
