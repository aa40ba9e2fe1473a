#pragma once

#include "markov/convergence.h"
#include "markov/wavefronts.h"

namespace taktline {

// BiCGSTAB, preconditioned by symmetric Gauss-Seidel. Fast where all axes are short.
// Starts from x and hands its iterates to `convergence`. In single precision a step takes half the
// time, and it gives up on a chain whose rates lie too far apart.
template <class Real>
void solve_krylov(const Generator& generator, const Wavefronts<Real>& matrix, const Vector& x,
                  int max_iterations, Convergence& convergence);

}  // namespace taktline
