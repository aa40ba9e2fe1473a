#pragma once

// For *_kernel.cpp only.

#include "random/stream.h"
#include "runtime/simd.h"

namespace taktline::TAKTLINE_ISA {

// The bits of a Stream, which is held in registers while a block is sampled.
class Xoshiro {
 public:
  TAKTLINE_INLINE explicit Xoshiro(const Stream& stream) {
    for (int k = 0; k < 4; ++k) word_[k] = Bits::load(stream.word[k]);
  }

  TAKTLINE_INLINE void save(Stream& stream) const {
    for (int k = 0; k < 4; ++k) word_[k].store(stream.word[k]);
  }

  TAKTLINE_INLINE Bits next() {
    const Bits a = word_[0], b = word_[1], c = word_[2], d = word_[3];
    word_[0] = a ^ b ^ d;
    word_[1] = a ^ b ^ c;
    word_[2] = a ^ c ^ (b << 17);
    word_[3] = rotate(b ^ d, 45);
    return rotate(a + d, 23) + a;
  }

 private:
  TAKTLINE_INLINE static Bits rotate(const Bits& x, int n) { return (x << n) | (x >> (64 - n)); }

  Bits word_[4];
};

}  // namespace taktline::TAKTLINE_ISA
