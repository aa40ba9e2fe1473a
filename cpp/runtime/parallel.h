#pragma once

#include <cstddef>
#include <exception>
#include <functional>

#include "runtime/interrupt.h"

namespace taktline {

// An exception that is part of a result. That of the lowest task is thrown, whatever the threads.
struct Finding : std::exception {};

// Runs task(0) .. task(count - 1) on up to `threads` threads, the caller's among them, and rethrows
// the first exception. No thread outlives the call, so the process may fork between calls.
void parallel_for(std::size_t count, int threads, Interrupt& interrupt,
                  const std::function<void(std::size_t)>& task);

}  // namespace taktline
