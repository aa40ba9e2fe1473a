#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/core/least_squares.h"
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

Array<double> cross_products(const Array<double>& left, const Array<double>& right) {
  Array<double> product({left.shape(1), right.shape(1)});
  std::fill_n(product.mutable_data(), product.size(), 0.0);
  add_cross_products(left.data(), left.shape(1), right.data(), right.shape(1), left.shape(0),
                     product.mutable_data());
  return product;
}

Array<double> solved(const Array<double>& matrix, const Array<double>& sides) {
  std::vector<double> copy(matrix.data(), matrix.data() + matrix.size());
  Array<double> solutions({sides.shape(0), sides.shape(1)}, sides.data());
  solve_positive(copy.data(), sides.shape(0), solutions.mutable_data(), sides.shape(1));
  return solutions;
}

}  // namespace

void register_simulation(py::module_& module) {
  module.def("cross_products", &cross_products);
  module.def("solve_positive", &solved);
  py::class_<Seeding>(module, "Seeding").def(py::init<std::uint64_t, std::uint64_t, Isa>());
  py::class_<Replications>(module, "Replications")
      .def_property_readonly("engines", &Replications::engines)
      .def("advance", &advance<std::uint64_t, &Replications::advance>)
      .def("run_for", &advance<double, &Replications::run_for>)
      .def("trace", &Replications::trace)
      .def("group_luck", &Replications::group_luck)
      .def("take_paths", &Replications::take_paths)
      .def("record_lead_times", &Replications::record_lead_times)
      .def("lead_time_histograms", &lead_time_histograms);
}

}  // namespace taktline
