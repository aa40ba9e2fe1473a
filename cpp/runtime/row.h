#pragma once

// Plain data that passes between ordinary code and the kernels.
//
// A *_kernel.cpp is compiled once per instruction set. It must call no inline function or template
// from outside its own namespace unless that is always inlined: the linker keeps one copy of each,
// and might keep the AVX-512 one for all callers.

namespace taktline {

// Kernels work on eight lanes whatever the register width, so that all give the same bits.
constexpr int kLanes = 8;

struct alignas(64) Row {
  double lane[kLanes];
};

}  // namespace taktline

#define TAKTLINE_INLINE [[gnu::always_inline]] inline

#define TAKTLINE_KERNEL(declaration) \
  namespace baseline {               \
  declaration;                       \
  }                                  \
  namespace avx2 {                   \
  declaration;                       \
  }                                  \
  namespace avx512 {                 \
  declaration;                       \
  }
