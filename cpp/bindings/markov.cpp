#include <pybind11/eigen.h>

#include "bindings/bindings.h"
#include "markov/steady_state.h"

namespace taktline {
namespace {

// Rows, columns and values of the off-diagonal entries.
py::tuple triplets(const Generator& generator) {
  const auto count = static_cast<py::ssize_t>(generator.transitions());
  Array<Index> rows(count), columns(count);
  Array<double> rates(count);
  Index *row = rows.mutable_data(), *column = columns.mutable_data();
  double* value = rates.mutable_data();
  generator.for_each([&](Index from, Index to, double rate) {
    *row++ = from;
    *column++ = to;
    *value++ = rate;
  });
  return py::make_tuple(rows, columns, rates);
}

}  // namespace

void register_markov(py::module_& module) {
  py::class_<Generator>(module, "Generator")
      .def_property_readonly("size", &Generator::size)
      .def_property_readonly("transitions", &Generator::transitions)
      .def("triplets", &triplets);

  py::enum_<Solver>(module, "Solver")
      .value("elimination", Solver::elimination)
      .value("krylov", Solver::krylov)
      .value("multilevel", Solver::multilevel);

  py::class_<SolverOptions>(module, "SolverOptions")
      .def(py::init<double, double, std::vector<Solver>>());

  py::class_<SteadyState>(module, "SteadyState")
      .def_readonly("probabilities", &SteadyState::probabilities)
      .def_readonly("solver", &SteadyState::solver)
      .def_readonly("error", &SteadyState::error)
      .def_readonly("residual", &SteadyState::residual)
      .def_readonly("iterations", &SteadyState::iterations);
}

}  // namespace taktline
