#include "bindings/bindings.h"
#include "simulation/planning/assembly_engine.h"

namespace taktline {

void register_assembly(py::module_& module) {
  using Numbers = std::vector<double>;
  py::class_<AssemblyTree>(module, "AssemblyTree")
      .def(py::init<std::vector<std::size_t>, Numbers, double>());
  module.def("simulate_assembly", &simulate_assembly, kReleased);
  module.def("assembly_costs", [](const AssemblyTree& tree, const Array<double>& times,
                                  const Array<double>& plan, double width) {
    const auto orders = static_cast<std::size_t>(times.shape(1));
    Array<double> costs(times.shape(1)), gradient(times.shape(0));
    double *each = costs.mutable_data(), *slopes = gradient.mutable_data();
    {
      py::gil_scoped_release released;
      assembly_costs(tree, times.data(), orders, plan.data(), width, each, slopes);
    }
    return py::make_tuple(costs, gradient);
  });
}

}  // namespace taktline
