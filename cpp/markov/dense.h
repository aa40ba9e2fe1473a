#pragma once

#include <Eigen/Core>

#include "runtime/interrupt.h"

namespace taktline::dense {

using Matrix = Eigen::MatrixXd;
using Column = Eigen::VectorXd;
using Row = Eigen::RowVectorXd;
using View = Eigen::Ref<const Matrix>;

// The least relative gap between a rise and a fall that can be told from rounding.
constexpr double kLeastDrift = 1e-12;

// a * b. A factor that is mostly zeros costs only its other entries.
Matrix product(const View& a, const View& b, Interrupt& interrupt);

// The mean time spent in each state (column) from each start (row), in a set of states with these
// `rates` among them, which is left at the rates `leaving`. The diagonal of `rates` is ignored.
//
// This inverts minus the generator by halves, so that the work lies in products. As in the
// elimination of Grassmann, Taksar and Heyman (1985) each pivot is a sum of rates: nothing cancels
// unless a rate is negative. States that are never left get times of about 1e200, in the
// proportions of their steady state.
Matrix sojourn_times(const View& rates, const Column& leaving, Interrupt& interrupt);

// The steady state of a chain with one closed class. The diagonal of `rates` is ignored.
Row stationary(const View& rates, Interrupt& interrupt);

}  // namespace taktline::dense
