#pragma once

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace taktline {

// While it lives, this thread takes numbers below the normal range for zero, on the processors
// that would need a hundred times as long for them.
class WithoutSubnormals {
 public:
#ifdef __x86_64__
  WithoutSubnormals() { _mm_setcsr(before_ | 0x8040); }
  ~WithoutSubnormals() { _mm_setcsr(before_); }

 private:
  unsigned before_ = _mm_getcsr();
#else
  ~WithoutSubnormals() {}
#endif
};

}  // namespace taktline
