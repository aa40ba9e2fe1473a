#include <pybind11/eigen.h>

#include "bindings/bindings.h"
#include "chains/line_chain.h"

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

  py::class_<LineChain>(module, "LineChain")
      .def(py::init([](const std::vector<PhaseStation>& stations, const py::object& poll) {
        return without_gil(poll, [&](Interrupt& interrupt) {
          return std::make_unique<LineChain>(stations, interrupt);
        });
      }))
      .def_property_readonly("generator", &LineChain::generator)
      .def("solve",
           [](const LineChain& chain, const SolverOptions& options, const py::object& poll) {
             return without_gil(
                 poll, [&](Interrupt& interrupt) { return chain.solve(options, interrupt); });
           })
      .def("station_table", &LineChain::station_table)
      .def("marginals", &LineChain::marginals, py::call_guard<py::gil_scoped_release>())
      .def("coordinates", &LineChain::coordinates, py::call_guard<py::gil_scoped_release>());
}

}  // namespace taktline
