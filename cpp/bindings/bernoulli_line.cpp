#include "bindings/bindings.h"
#include "chains/bernoulli_chain.h"
#include "runtime/isa.h"
#include "simulation/bernoulli_engine.h"

namespace taktline {

void register_bernoulli_line(py::module_& module) {
  using Chances = std::vector<double>;
  using Sizes = std::vector<std::uint64_t>;
  py::class_<BernoulliChain>(module, "BernoulliChain")
      .def(py::init([](Chances efficiencies, Sizes capacities, Key cards, const py::object& poll) {
        return without_gil(poll, [&](Interrupt& interrupt) {
          return BernoulliChain({efficiencies, capacities, cards}, interrupt);
        });
      }))
      .def_property_readonly("generator", &BernoulliChain::generator)
      .def("solve",
           [](const BernoulliChain& chain, const SolverOptions& options, const py::object& poll) {
             return without_gil(poll, [&](Interrupt& stop) { return chain.solve(options, stop); });
           })
      .def("marginals", &BernoulliChain::marginals, py::call_guard<py::gil_scoped_release>());

  module.def("simulate_bernoulli_line",
             [](Chances efficiencies, Sizes capacities, std::uint64_t batch, std::uint64_t interval,
                std::uint64_t cards, std::uint64_t seed, const std::string& isa) {
               const py::gil_scoped_release released;
               return simulate_bernoulli_line({efficiencies, capacities, batch, interval, cards},
                                              {seed, 0, isa_named(isa), nullptr});
             });
}

}  // namespace taktline
