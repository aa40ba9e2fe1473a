#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "runtime/interrupt.h"

namespace taktline {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// Runs work(interrupt) without the GIL. Python's signal handlers and the callable `poll` still run
// now and then, and what they raise stops the work.
template <class Work>
auto without_gil(const py::object& poll, Work&& work) {
  Interrupt interrupt([&poll] {
    py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    poll();
  });
  py::gil_scoped_release released;
  return work(interrupt);
}

}  // namespace taktline
