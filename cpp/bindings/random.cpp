#include "bindings/bindings.h"
#include "random/draws.h"
#include "random/law.h"
#include "runtime/isa.h"

namespace taktline {

void register_random(py::module_& module) {
  module.def("supported_isas", &supported_isas);
  py::class_<Isa>(module, "Isa").def(py::init(&isa_named));
  py::implicitly_convertible<py::str, Isa>();

  py::enum_<Family>(module, "Family")
      .value("constant", Family::constant)
      .value("exponential", Family::exponential)
      .value("erlang_mixture", Family::erlang_mixture)
      .value("coxian2", Family::coxian2)
      .value("phase_type", Family::phase_type)
      .value("gamma", Family::gamma)
      .value("weibull", Family::weibull)
      .value("lognormal", Family::lognormal)
      .value("uniform", Family::uniform)
      .value("empirical", Family::empirical)
      .value("normal", Family::normal)
      .value("triangular", Family::triangular);

  py::class_<Law>(module, "Law")
      .def(py::init<Family, std::vector<double>>())
      .def_readwrite("mean", &Law::mean)
      .def("sample", [](const Law& law, py::ssize_t count, std::uint64_t seed, Isa isa,
                        Interrupt& interrupt) {
        Array<double> samples(count);
        double* out = samples.mutable_data();
        {
          const py::gil_scoped_release released;
          const Source source{seed, 0, isa, &interrupt};
          Draws draws(law.view(), source, 0, 0);
          for (py::ssize_t i = 0; i < count; ++i) out[i] = draws.next();
        }
        return samples;
      });
}

}  // namespace taktline
