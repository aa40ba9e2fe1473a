#include "runtime/isa.h"

#include <algorithm>
#include <stdexcept>

namespace taktline {

std::vector<std::string> supported_isas() {
  std::vector<std::string> names{"baseline"};
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2")) return names;
  names.push_back("avx2");
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    names.push_back("avx512");
  }
#endif
  return names;
}

Isa isa_named(const std::string& name) {
  const auto names = supported_isas();
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw std::invalid_argument("unsupported instruction set " + name);
  return static_cast<Isa>(found - names.begin());
}

}  // namespace taktline
