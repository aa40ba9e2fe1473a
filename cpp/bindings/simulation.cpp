#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/core/replications.h"

namespace taktline {
namespace {

template <class Length, auto kStep>
Array<double> advance(Replications& run, const Array<Length>& lengths, int threads,
                      Interrupt& interrupt) {
  const std::size_t segments = lengths.size() / run.engines();
  Array<double> totals({segments, run.count(), run.columns()});
  double* out = totals.mutable_data();
  std::fill_n(out, totals.size(), 0.0);
  {
    const py::gil_scoped_release released;
    (run.*kStep)(lengths.data(), segments, out, threads, interrupt);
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

}  // namespace

void register_simulation(py::module_& module) {
  py::class_<Seeding>(module, "Seeding").def(py::init<std::uint64_t, std::uint64_t, Isa>());
  py::class_<Replications>(module, "Replications")
      .def_property_readonly("engines", &Replications::engines)
      .def("advance", &advance<std::uint64_t, &Replications::advance>)
      .def("run_for", &advance<double, &Replications::run_for>)
      .def("record_lead_times", &Replications::record_lead_times)
      .def("lead_time_histograms", &lead_time_histograms);
}

}  // namespace taktline
