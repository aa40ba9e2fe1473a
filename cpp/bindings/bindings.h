#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "runtime/interrupt.h"

namespace taktline {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// For a function that runs without the GIL.
constexpr py::call_guard<py::gil_scoped_release> kReleased;

}  // namespace taktline

// An `Interrupt&` argument is given as a callable. It and Python's signal handlers run now and then
// during the call, and what they raise stops the work.
template <>
class pybind11::detail::type_caster<taktline::Interrupt> {
 public:
  static constexpr auto name = const_name("Poll");
  template <class>
  using cast_op_type = taktline::Interrupt&;

  bool load(handle poll, bool) {
    interrupt_.emplace([poll] {
      const gil_scoped_acquire gil;
      if (PyErr_CheckSignals() != 0) throw error_already_set();
      poll();
    });
    return true;
  }
  operator taktline::Interrupt&() { return *interrupt_; }

 private:
  std::optional<taktline::Interrupt> interrupt_;
};
