#include <pybind11/eigen.h>

#include "bindings/chain.h"
#include "chains/pallet_chain.h"
#include "chains/pull_chain.h"
#include "chains/window.h"

namespace taktline {
namespace {

using Steps = std::vector<std::pair<int, double>>;

Phases make_phases(const Steps& start, const std::vector<Steps>& steps) {
  const auto convert = [](const Steps& pairs) {
    std::vector<Phases::Step> converted;
    for (const auto& [to, weight] : pairs) converted.push_back({to, weight});
    return converted;
  };
  Phases phases{convert(start), {}};
  for (const Steps& row : steps) phases.steps.push_back(convert(row));
  return phases;
}

}  // namespace

void register_line_chain(py::module_& module) {
  py::class_<Phases>(module, "Phases").def(py::init(&make_phases));
  py::class_<PhaseStation::Failure>(module, "PhaseFailure").def(py::init<Phases, Phases, bool>());
  py::class_<PhaseStation>(module, "PhaseStation")
      .def(py::init<Phases, int, std::vector<PhaseStation::Failure>, double, double, std::uint64_t,
                    bool>());

  using Stations = const std::vector<PhaseStation>&;
  def_chain<LineChain>(module, "LineChain")
      .def(py::init<Stations, Interrupt&>(), kReleased)
      .def("station_table", &LineChain::station_table, kReleased)
      .def("marginals", &LineChain::marginals, kReleased)
      .def("coordinates", &LineChain::coordinates, kReleased);

  py::class_<PullLayout>(module, "PullLayout")
      .def(py::init<std::vector<CardLoop>, bool, bool, std::int64_t, std::int64_t>());
  py::class_<PullChain, LineChain>(module, "PullChain")
      .def(py::init<Stations, PullLayout, Interrupt&>(), kReleased)
      .def("at_gate", &PullChain::at_gate, kReleased);

  py::class_<PalletLayout>(module, "PalletLayout").def(py::init<Key, Key, std::vector<Key>>());
  py::class_<PalletChain, LineChain>(module, "PalletChain")
      .def(py::init<Stations, PalletLayout, Interrupt&>(), kReleased);

  py::class_<Window::Shape>(module, "WindowShape").def(py::init<int, int, double>());
  py::class_<Window, LineChain>(module, "Window")
      .def(py::init<Stations, Window::Shape, Interrupt&>(), kReleased)
      .def("assume", &Window::assume)
      .def("update", &Window::update, kReleased)
      .def("propagate_starvation", &Window::propagate_starvation)
      .def("propagate_blocking", &Window::propagate_blocking)
      .def("unknowns", &Window::unknowns)
      .def("set_unknowns", &Window::set_unknowns)
      .def("weights", &Window::weights)
      .def_property_readonly("probabilities", &Window::probabilities)
      .def_property_readonly("hidden_parts", &Window::hidden_parts);
}

}  // namespace taktline
