#pragma once

#include <string>
#include <vector>

namespace taktline {

// The instruction sets that the kernels are compiled for, narrowest first.
enum class Isa { baseline, avx2, avx512 };

// The names of those that this processor runs, narrowest first.
std::vector<std::string> supported_isas();

// Throws std::invalid_argument unless `name` is one of supported_isas().
Isa isa_named(const std::string& name);

}  // namespace taktline

// The version of a kernel, declared with TAKTLINE_KERNEL, for one instruction set.
#ifdef __x86_64__
#define TAKTLINE_DISPATCH(isa, kernel) \
  ((isa) == Isa::avx512 ? &avx512::kernel : (isa) == Isa::avx2 ? &avx2::kernel : &baseline::kernel)
#else
#define TAKTLINE_DISPATCH(isa, kernel) ((void)(isa), &baseline::kernel)
#endif
