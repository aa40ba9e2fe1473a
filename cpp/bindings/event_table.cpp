#include <pybind11/eigen.h>

#include "bindings/bindings.h"
#include "markov/any_chain.h"
#include "markov/table_chain.h"
#include "runtime/isa.h"
#include "simulation/table_engine.h"

namespace taktline {
namespace {

using Code = std::vector<std::pair<int, double>>;
using Terms = std::vector<std::pair<int, std::int64_t>>;

Program program_of(const Code& code) {
  std::vector<Program::Instruction> instructions;
  for (const auto& [op, argument] : code) instructions.push_back({op, argument});
  return Program(std::move(instructions));
}

void add_event(EventTable& table, std::string name,
               const std::vector<std::pair<Terms, std::int64_t>>& tests, const Code& rate,
               const std::vector<std::tuple<int, std::int32_t, Code>>& updates) {
  EventTable::Event event{std::move(name), {}, program_of(rate), {}};
  for (const auto& [terms, most] : tests) event.tests.push_back({terms, most});
  for (const auto& [variable, step, code] : updates) {
    event.updates.push_back({variable, step, std::nullopt});
    if (!code.empty()) event.updates.back().value = program_of(code);
  }
  table.events.push_back(std::move(event));
}

Replications simulate_table(const EventTable& table, std::uint64_t replications, std::uint64_t seed,
                            const std::string& isa) {
  const auto shared = std::make_shared<const EventTable>(table);
  std::vector<std::unique_ptr<Engine>> engines;
  for (std::uint64_t r = 0; r < replications; ++r) {
    engines.push_back(make_table_engine(shared, {seed, r, isa_named(isa), nullptr}));
  }
  return {std::move(engines),
          1 + table.variables.size() + table.measures.size() + table.events.size()};
}

template <class T>
std::vector<T> copied(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

template <class Solved>
SteadyState solve_chain(const Solved& chain, const SolverOptions& options, const py::object& poll) {
  return without_gil(poll, [&](Interrupt& interrupt) { return chain.solve(options, interrupt); });
}

}  // namespace

void register_event_table(py::module_& module) {
  py::class_<EventTable>(module, "EventTable")
      .def(py::init())
      .def("add_variable",
           [](EventTable& table, std::string name, int low, int high, int start) {
             table.variables.push_back({std::move(name), low, high, start});
           })
      .def("add_event", &add_event)
      .def("add_measure", [](EventTable& table, std::string name, const Code& code) {
        table.measures.push_back({std::move(name), program_of(code)});
      });
  module.def("simulate_table", &simulate_table);

  py::class_<TableChain>(module, "TableChain")
      .def(py::init([](const EventTable& table, double most_transitions, const py::object& poll) {
        return without_gil(poll, [&](Interrupt& interrupt) {
          return std::make_unique<TableChain>(table, most_transitions, interrupt);
        });
      }))
      .def_property_readonly("generator", &TableChain::generator)
      .def_property_readonly("start", &TableChain::start)
      .def("solve", &solve_chain<TableChain>)
      .def("values", &TableChain::values)
      .def("means", [](const TableChain& chain, const Eigen::Ref<const Vector>& probabilities,
                       const py::object& poll) {
        return without_gil(
            poll, [&](Interrupt& interrupt) { return chain.means(probabilities, interrupt); });
      });

  py::class_<MatrixChain>(module, "MatrixChain")
      .def(py::init([](const Array<Index>& ends, const Array<Index>& targets,
                       const Array<double>& rates, const py::object& poll) {
        const Outflows out{copied(ends), copied(targets), copied(rates)};
        return without_gil(poll, [&](Interrupt& interrupt) {
          return std::make_unique<MatrixChain>(out, interrupt);
        });
      }))
      .def_property_readonly("generator", &MatrixChain::generator)
      .def("solve", &solve_chain<MatrixChain>);

  module.def("all_reach", [](const Generator& generator, Index state, const py::object& poll) {
    return without_gil(
        poll, [&](Interrupt& interrupt) { return all_reach(generator, state, interrupt); });
  });
  module.def("fastest_exit",
             [](const Generator& generator) { return 1 / generator.holding.minCoeff(); });
  module.def("propagate",
             [](const Generator& generator, const Vector& x, double rate, std::uint64_t first,
                const Vector& weights, double tolerance, const py::object& poll) {
               return without_gil(poll, [&](Interrupt& interrupt) {
                 return propagate(generator, x, rate, first, weights, tolerance, interrupt);
               });
             });
}

}  // namespace taktline
