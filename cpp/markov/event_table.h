#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace taktline {

// An arithmetic expression over the variables, as instructions of a stack machine.
class Program {
 public:
  static constexpr int kDepth = 128;  // of the stack, which Python has checked

  enum Op {
    kConstant,
    kVariable,
    kAdd,
    kSubtract,
    kMultiply,
    kDivide,
    kFloorDivide,
    kModulo,
    kPower,
    kLess,
    kLessOrEqual,
    kEqual,
    kMinimum,
    kMaximum,
    kNot,
    kSkipUnless,  // takes a value, and if it is zero skips so many instructions
    kSkip
  };
  struct Instruction {
    int op;
    double argument;
  };

  explicit Program(std::vector<Instruction> code) : code_(std::move(code)) {}

  double operator()(const std::int32_t* values) const {
    if (code_.size() > 1) return run(values);
    const Instruction& only = code_[0];
    return only.op == kConstant ? only.argument : values[static_cast<int>(only.argument)];
  }

  std::optional<double> constant() const {
    if (code_.size() > 1 || code_[0].op != kConstant) return std::nullopt;
    return code_[0].argument;
  }

 private:
  double run(const std::int32_t* values) const;

  std::vector<Instruction> code_;
};

// A Markov model as integer variables and the events that change them. What breaks a rule throws
// std::domain_error, with the event, the value and the state in words.
struct EventTable {
  struct Variable {
    std::string name;
    std::int32_t low, high, start;
  };
  // That a weighted sum of variables is at most `most`. Most guards are a few of these.
  struct Test {
    std::vector<std::pair<int, std::int64_t>> terms;
    std::int64_t most;
  };
  // The new value is that of `value`, or else the old one plus `step`.
  struct Update {
    int variable;
    std::int32_t step;
    std::optional<Program> value;
  };
  struct Event {
    std::string name;
    std::vector<Test> tests;
    Program rate;  // zero unless the rest of the guard holds
    std::vector<Update> updates;
  };
  struct Measure {
    std::string name;
    Program value;
  };

  double rate(const Event& event, const std::int32_t* values) const {
    for (const Test& test : event.tests) {
      std::int64_t sum = 0;
      for (const auto& [variable, weight] : test.terms) sum += weight * values[variable];
      if (sum > test.most) return 0;
    }
    const double rate = event.rate(values);
    if (!(rate >= 0 && rate <= 1e100)) [[unlikely]] {
      fail(event.name, "the rate must be finite and zero or more", rate, values);
    }
    return rate;
  }

  std::int32_t updated(const Event& event, const Update& update, const std::int32_t* values) const {
    const Variable& variable = variables[update.variable];
    const double value =
        update.value ? (*update.value)(values) : double{0} + values[update.variable] + update.step;
    if (!(value >= variable.low && value <= variable.high) ||
        value != static_cast<std::int32_t>(value)) [[unlikely]] {
      fail_update(event, variable, value, values);
    }
    return static_cast<std::int32_t>(value);
  }

  double measured(const Measure& measure, const std::int32_t* values) const;
  std::string describe(const std::int32_t* values) const;

  std::vector<Variable> variables;
  std::vector<Event> events;
  std::vector<Measure> measures;

 private:
  [[noreturn]] void fail(const std::string& place, const std::string& rule, double value,
                         const std::int32_t* values) const;
  [[noreturn]] void fail_update(const Event& event, const Variable& variable, double value,
                                const std::int32_t* values) const;
};

}  // namespace taktline
