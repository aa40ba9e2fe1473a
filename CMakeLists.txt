cmake_minimum_required(VERSION 3.20)
project(taktline LANGUAGES CXX)

option(TAKTLINE_WERROR "Treat compiler warnings as errors" OFF)
set(TAKTLINE_SANITIZE "" CACHE STRING "Sanitizers for the engines, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Eigen3 3.4 CONFIG REQUIRED PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
find_package(Threads REQUIRED)

include_directories(cpp)
# Fused multiply-adds would make a seed's result depend on the processor.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow -Wno-psabi)
if(TAKTLINE_WERROR)
  add_compile_options(-Werror)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
set(kernels ${sources})
list(FILTER kernels INCLUDE REGEX "_kernel\\.cpp$")
file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
list(REMOVE_ITEM sources ${kernels} ${bindings})

# Objects, not an archive, so that the linker reports a name that is defined twice.
add_library(engines OBJECT ${sources})
target_link_libraries(engines PUBLIC Eigen3::Eigen Threads::Threads)
set(checks "")
if(TAKTLINE_SANITIZE)
  # Optimising such code takes minutes. The bindings are left as they are, and so Eigen must not
  # align memory by hand in the engines alone, as it would under the address sanitizer.
  set(checks -O0 -g1 -fsanitize=${TAKTLINE_SANITIZE} -fno-sanitize-recover=all -Wno-error)
  target_compile_options(engines PRIVATE ${checks} -Og -DEIGEN_MALLOC_ALREADY_ALIGNED=1)
  target_link_options(engines PUBLIC -fsanitize=${TAKTLINE_SANITIZE})
endif()
# Each folder is compiled as one file, which reads Eigen once and halves the time of the build.
# So the private names of its files must differ.
set_target_properties(engines PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source ${sources})
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME folder)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()

# Each *_kernel.cpp is compiled once per instruction set; cpp/runtime/isa.h picks one at run time.
function(add_kernels isa)
  add_library(kernels_${isa} OBJECT ${kernels})
  target_compile_definitions(kernels_${isa} PRIVATE TAKTLINE_ISA=${isa})
  target_compile_options(kernels_${isa} PRIVATE ${ARGN} ${checks})
  target_sources(engines INTERFACE $<TARGET_OBJECTS:kernels_${isa}>)
endfunction()

add_kernels(baseline)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" TAKTLINE_X86)
if(TAKTLINE_X86)
  add_kernels(avx2 -mavx2)
  add_kernels(avx512 -mavx512f -mavx512dq)
endif()

pybind11_add_module(_core NO_EXTRAS ${bindings})
target_link_libraries(_core PRIVATE engines)
# The bindings hold no hot loop, and optimising them would take half the time of the build.
target_compile_options(_core PRIVATE -O1)
# In few large files they instantiate their common templates once.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 9)
install(TARGETS _core DESTINATION taktline)
install(DIRECTORY examples/ DESTINATION taktline/_examples PATTERN __pycache__ EXCLUDE)
