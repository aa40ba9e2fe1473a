#include "bindings/bindings.h"
#include "chains/cyclic_chain.h"
#include "runtime/isa.h"
#include "simulation/cyclic_engine.h"

namespace taktline {
namespace {

template <class T>
using ByStationAndType = std::vector<std::vector<T>>;

std::unique_ptr<CyclicChain> make_chain(ByStationAndType<Phases> times,
                                        std::vector<std::uint64_t> places,
                                        std::vector<Key> sequence, std::vector<double> shares,
                                        const py::object& poll) {
  const PhaseCyclicLine line{std::move(times), std::move(places), std::move(sequence),
                             std::move(shares)};
  return without_gil(
      poll, [&](Interrupt& interrupt) { return std::make_unique<CyclicChain>(line, interrupt); });
}

SteadyState solve_cycle(const CyclicChain& chain, const SolverOptions& options,
                        const py::object& poll) {
  return without_gil(poll, [&](Interrupt& interrupt) { return chain.solve(options, interrupt); });
}

Replications simulate_cycle(const CyclicSpec& line, std::uint64_t replications, std::uint64_t seed,
                            const std::string& isa, const py::object& poll) {
  return without_gil(poll, [&](Interrupt& interrupt) {
    return simulate_cyclic_line(line, replications, {seed, 0, isa_named(isa), &interrupt});
  });
}

}  // namespace

void register_cyclic_line(py::module_& module) {
  py::class_<CyclicChain>(module, "CyclicChain")
      .def(py::init(&make_chain))
      .def_property_readonly("generator", &CyclicChain::generator)
      .def("solve", &solve_cycle)
      .def("marginals", &CyclicChain::marginals, py::call_guard<py::gil_scoped_release>());

  py::class_<CyclicSpec>(module, "SimulatedCyclicLine")
      .def(py::init<ByStationAndType<Law>, std::vector<std::uint64_t>, std::vector<std::uint32_t>,
                    std::vector<double>>());
  module.def("simulate_cyclic_line", &simulate_cycle);
}

}  // namespace taktline
