#include "runtime/parallel.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <tuple>
#include <vector>

namespace taktline {

void parallel_for(std::size_t count, int threads, Interrupt& interrupt,
                  const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next{0};
  std::mutex mutex;
  std::condition_variable helper_done;
  std::size_t finished = 0;
  std::exception_ptr failure, finding;
  std::size_t failed_task = count;

  auto guarded = [&](auto&& action) {
    try {
      action();
    } catch (...) {
      std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
      interrupt.abandon();
    }
  };
  auto work = [&] {
    for (std::size_t i = next++; i < count; i = next++) {
      interrupt.check();
      try {
        task(i);
      } catch (const Finding&) {
        // The earlier tasks run on, since one of them may have a finding too.
        std::lock_guard lock(mutex);
        next = count;
        if (i < failed_task)
          std::tie(finding, failed_task) = std::pair(std::current_exception(), i);
      }
    }
  };

  const std::size_t wanted = std::min<std::size_t>(count, std::max(threads, 1));
  std::vector<std::thread> helpers;
  helpers.reserve(wanted);
  try {
    while (helpers.size() + 1 < wanted) {
      helpers.emplace_back([&] {
        guarded(work);
        std::lock_guard lock(mutex);
        ++finished;
        helper_done.notify_one();
      });
    }
  } catch (const std::system_error&) {
    // The system has no more threads to give; those that started share the tasks.
  }

  guarded(work);
  auto all_done = [&] {
    std::unique_lock lock(mutex);
    return helper_done.wait_for(lock, Interrupt::kPeriod,
                                [&] { return finished == helpers.size(); });
  };
  while (!all_done()) guarded([&] { interrupt.check(); });
  for (auto& helper : helpers) helper.join();
  if (failure || finding) std::rethrow_exception(failure ? failure : finding);
}

}  // namespace taktline
