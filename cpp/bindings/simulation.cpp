#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/event_engine.h"
#include "simulation/lane_engine.h"
#include "simulation/shifts.h"

namespace taktline {
namespace {

Array<double> advance(Replications& run, const Array<std::uint64_t>& parts, int threads,
                      Interrupt& interrupt) {
  const std::size_t segments = parts.size() / run.engines();
  Array<double> totals({segments, run.count(), run.columns()});
  double* out = totals.mutable_data();
  std::fill_n(out, totals.size(), 0.0);
  {
    const py::gil_scoped_release released;
    run.advance(parts.data(), segments, out, threads, interrupt);
  }
  return totals;
}

py::tuple lead_time_histograms(const Replications& run) {
  Array<double> edges(Histogram::kBins + 1);
  for (std::int64_t bin = 0; bin <= Histogram::kBins; ++bin) {
    edges.mutable_data()[bin] = Histogram::edge(bin);
  }
  Array<double> counts({run.count(), std::size_t{Histogram::kBins}});
  for (std::size_t r = 0; r < run.count(); ++r) {
    std::ranges::copy(run.histogram(r).counts(), counts.mutable_data(r));
  }
  return py::make_tuple(edges, counts);
}

Replications simulate_line(const LineSpec& line, bool lanes, const Seeding& seeding,
                           Interrupt& interrupt) {
  const auto shared = std::make_shared<const LineSpec>(line);
  return {seeding, columns_of(line), interrupt,
          [&](const Source& source) -> std::unique_ptr<Engine> {
            return lanes ? make_lane_engine(shared, source) : make_event_engine(shared, source);
          }};
}

}  // namespace

void register_simulation(py::module_& module) {
  py::class_<Seeding>(module, "Seeding").def(py::init<std::uint64_t, std::uint64_t, Isa>());
  py::class_<Replications>(module, "Replications")
      .def_property_readonly("engines", &Replications::engines)
      .def("advance", &advance)
      .def("record_lead_times", &Replications::record_lead_times)
      .def("lead_time_histograms", &lead_time_histograms);

  py::class_<LineSpec::Failure>(module, "SimulatedFailure").def(py::init<Law, Law, bool>());
  py::class_<LineSpec::Station>(module, "SimulatedStation")
      .def(py::init<Law, std::uint32_t, std::vector<LineSpec::Failure>, double, double,
                    std::uint64_t>());
  py::class_<CardLoop>(module, "CardLoop").def(py::init<int, int, std::int64_t, int>());
  py::class_<LineSpec::Control>(module, "SimulatedControl")
      .def(py::init<std::vector<CardLoop>, std::optional<Law>, std::uint64_t>());
  py::class_<LineSpec::Pallets>(module, "SimulatedPallets")
      .def(py::init<std::uint64_t, std::uint64_t, std::vector<bool>, double>());
  py::class_<LineSpec>(module, "SimulatedLine")
      .def(py::init<std::vector<LineSpec::Station>, std::optional<Law>,
                    std::optional<LineSpec::Control>, std::optional<LineSpec::Pallets>>());
  module.attr("UNLIMITED") = LineSpec::kUnlimited;
  module.def("simulate_line", &simulate_line, kReleased);
  py::class_<Shifts>(module, "Shifts")
      .def(py::init<LineSpec, double, std::uint64_t, std::size_t>())
      .def("run", &Shifts::run, kReleased)
      .def_property_readonly("totals", &Shifts::totals)
      .def_property_readonly("lead_times", &Shifts::lead_times)
      .def_property_readonly("outputs", &Shifts::outputs);
}

}  // namespace taktline
