#include <pybind11/eigen.h>

#include <numeric>

#include "bindings/chain.h"
#include "markov/any_chain.h"
#include "markov/table_chain.h"
#include "simulation/networks/table_engine.h"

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

// Of compressed rows, with one end for each state.
std::unique_ptr<MatrixChain> matrix_chain(const Array<Index>& ends, const Array<Index>& targets,
                                          const Array<double>& rates, Interrupt& interrupt) {
  const auto copied = [](const auto& array) {
    return std::vector(array.data(), array.data() + array.size());
  };
  Outflows out{std::vector<Index>(ends.size()), copied(ends), copied(targets), copied(rates)};
  std::iota(out.source.begin(), out.source.end(), 0);
  const py::gil_scoped_release released;
  return std::make_unique<MatrixChain>(out, interrupt);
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
  module.def("simulate_table", &simulate_table, kReleased);

  def_chain<TableChain>(module, "TableChain")
      .def(py::init<EventTable, double, Interrupt&>(), kReleased)
      .def("values", &TableChain::values, kReleased)
      .def("means", &TableChain::means, kReleased)
      .def_property_readonly("start", &TableChain::start);
  def_chain<MatrixChain>(module, "MatrixChain").def(py::init(&matrix_chain));

  module.def("all_reach", &all_reach, kReleased);
  module.def("fastest_exit",
             [](const Generator& generator) { return 1 / generator.holding.minCoeff(); });
  module.def("propagate", &propagate, kReleased);
}

}  // namespace taktline
