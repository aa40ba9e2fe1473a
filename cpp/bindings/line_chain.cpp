#include <pybind11/eigen.h>

#include "bindings/bindings.h"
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

template <class Built, class... Layout>
std::unique_ptr<Built> build(const std::vector<PhaseStation>& stations, const Layout&... layout,
                             const py::object& poll) {
  return without_gil(poll, [&](Interrupt& interrupt) {
    return std::make_unique<Built>(stations, layout..., interrupt);
  });
}

}  // namespace

void register_line_chain(py::module_& module) {
  py::class_<Phases>(module, "Phases").def(py::init(&make_phases));
  py::class_<PhaseStation::Failure>(module, "PhaseFailure").def(py::init<Phases, Phases, bool>());
  py::class_<PhaseStation>(module, "PhaseStation")
      .def(py::init<Phases, int, std::vector<PhaseStation::Failure>, double, double, std::uint64_t,
                    bool>());

  py::class_<LineChain>(module, "LineChain")
      .def(py::init(&build<LineChain>))
      .def_property_readonly("generator", &LineChain::generator)
      .def("solve",
           [](const LineChain& chain, const SolverOptions& options, const py::object& poll) {
             return without_gil(
                 poll, [&](Interrupt& interrupt) { return chain.solve(options, interrupt); });
           })
      .def("station_table", &LineChain::station_table)
      .def("marginals", &LineChain::marginals, py::call_guard<py::gil_scoped_release>())
      .def("coordinates", &LineChain::coordinates, py::call_guard<py::gil_scoped_release>());

  py::class_<PullLayout>(module, "PullLayout")
      .def(py::init<std::vector<CardLoop>, bool, bool, std::int64_t, std::int64_t>());
  py::class_<PullChain, LineChain>(module, "PullChain")
      .def(py::init(&build<PullChain, PullLayout>))
      .def("at_gate", [](const PullChain& chain, int gate, const py::object& poll) {
        return without_gil(poll,
                           [&](Interrupt& interrupt) { return chain.at_gate(gate, interrupt); });
      });

  py::class_<PalletLayout>(module, "PalletLayout").def(py::init<Key, Key, std::vector<Key>>());
  py::class_<PalletChain, LineChain>(module, "PalletChain")
      .def(py::init(&build<PalletChain, PalletLayout>));

  py::class_<Window, LineChain>(module, "Window")
      .def(py::init([](const std::vector<PhaseStation>& stations, int shared_upstream,
                       int shared_downstream, double hidden_places, const py::object& poll) {
        const Window::Shape shape{shared_upstream, shared_downstream, hidden_places};
        return without_gil(poll, [&](Interrupt& interrupt) {
          return std::make_unique<Window>(stations, shape, interrupt);
        });
      }))
      .def("assume", &Window::assume)
      .def("update",
           [](Window& window, double residual, const py::object& poll) {
             return without_gil(
                 poll, [&](Interrupt& interrupt) { return window.update(residual, interrupt); });
           })
      .def("feed", &Window::feed)
      .def("restrain", &Window::restrain)
      .def("unknowns", &Window::unknowns)
      .def("set_unknowns", &Window::set_unknowns)
      .def("weights", &Window::weights)
      .def_property_readonly("probabilities", &Window::probabilities)
      .def_property_readonly("hidden_parts", &Window::hidden_parts);
}

}  // namespace taktline
