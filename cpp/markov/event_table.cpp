#include "markov/event_table.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stdexcept>

namespace taktline {
namespace {

double apply(int op, double a, double b) {
  switch (op) {
    case Program::kAdd:
      return a + b;
    case Program::kSubtract:
      return a - b;
    case Program::kMultiply:
      return a * b;
    case Program::kDivide:
      return a / b;
    case Program::kFloorDivide:
      return std::floor(a / b);
    case Program::kModulo:
      return a - b * std::floor(a / b);
    case Program::kPower:
      return std::pow(a, b);
    case Program::kLess:
      return a < b;
    case Program::kLessOrEqual:
      return a <= b;
    case Program::kEqual:
      return a == b;
    case Program::kMinimum:
      return std::min(a, b);
    default:
      return std::max(a, b);
  }
}

}  // namespace

double Program::run(const std::int32_t* values) const {
  double stack[kDepth + 1];
  double* top = stack;
  *top = 0;
  for (std::size_t at = 0; at < code_.size(); ++at) {
    const auto& [op, argument] = code_[at];
    if (op == kConstant) {
      *++top = argument;
    } else if (op == kVariable) {
      *++top = values[static_cast<int>(argument)];
    } else if (op == kNot) {
      *top = *top == 0;
    } else if (op < kNot) {
      --top;
      // A NaN must reach the check at the end, even through a comparison.
      *top = std::isunordered(top[0], top[1]) ? top[0] + top[1] : apply(op, top[0], top[1]);
    } else if (op == kSkipUnless && std::isnan(*top)) {
      return *top;
    } else if (op == kSkip || *top-- == 0) {
      at += static_cast<std::size_t>(argument);
    }
  }
  return *top;
}

double EventTable::measured(const Measure& measure, const std::int32_t* values) const {
  const double value = measure.value(values);
  if (!(std::abs(value) <= 1e100)) fail(measure.name, "the value must be finite", value, values);
  return value;
}

std::string EventTable::describe(const std::int32_t* values) const {
  constexpr std::size_t kMostShown = 24;
  std::string text;
  for (std::size_t i = 0; i < std::min(variables.size(), kMostShown); ++i) {
    text += (i ? ", " : "") + variables[i].name + " = " + std::to_string(values[i]);
  }
  return variables.size() > kMostShown ? text + " and so on" : text;
}

void EventTable::fail(const std::string& place, const std::string& rule, double value,
                      const std::int32_t* values) const {
  char number[32];
  std::snprintf(number, sizeof number, "%.10g", std::isnan(value) ? std::abs(value) : value);
  throw std::domain_error(place + ": " + rule + ", got " + number + " at " + describe(values));
}

void EventTable::fail_update(const Event& event, const Variable& variable, double value,
                             const std::int32_t* values) const {
  fail(event.name,
       "variable \"" + variable.name + "\" must stay a whole number from " +
           std::to_string(variable.low) + " to " + std::to_string(variable.high),
       value, values);
}

}  // namespace taktline
