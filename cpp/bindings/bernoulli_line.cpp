#include "bindings/bindings.h"
#include "bindings/chain.h"
#include "chains/bernoulli_chain.h"
#include "simulation/discrete_time/bernoulli_engine.h"

namespace taktline {

void register_bernoulli_line(py::module_& module) {
  using Chances = std::vector<double>;
  using Sizes = std::vector<std::uint64_t>;
  py::class_<BernoulliChainSpec>(module, "BernoulliChainSpec").def(py::init<Chances, Sizes, Key>());
  def_chain<BernoulliChain>(module, "BernoulliChain")
      .def(py::init<const BernoulliChainSpec&, Interrupt&>(), kReleased)
      .def("marginals", &BernoulliChain::marginals, kReleased);

  py::class_<BernoulliSpec>(module, "SimulatedBernoulliLine")
      .def(py::init<Chances, Sizes, std::uint64_t, std::uint64_t, std::uint64_t>());
  module.def("simulate_bernoulli_line", &simulate_bernoulli_line, kReleased);
}

}  // namespace taktline
