#include "bindings/bindings.h"
#include "bindings/chain.h"
#include "chains/cyclic_chain.h"

namespace taktline {
namespace {

template <class T>
using ByStationAndType = std::vector<std::vector<T>>;

}  // namespace

void register_cyclic_line(py::module_& module) {
  py::class_<PhaseCyclicLine>(module, "PhaseCyclicLine")
      .def(py::init<ByStationAndType<Phases>, std::vector<std::uint64_t>, std::vector<Key>,
                    std::vector<double>>());
  def_chain<CyclicChain>(module, "CyclicChain")
      .def(py::init<const PhaseCyclicLine&, Interrupt&>(), kReleased)
      .def("marginals", &CyclicChain::marginals, kReleased);
}

}  // namespace taktline
