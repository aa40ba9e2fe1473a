#pragma once

#include "markov/convergence.h"
#include "markov/wavefronts.h"

namespace taktline {

// BiCGSTAB, preconditioned by symmetric Gauss-Seidel. Fast where all axes are short.
// Starts from x and hands its iterates to `convergence`.
void solve_krylov(const Wavefronts& matrix, const Vector& x, int max_iterations,
                  Convergence& convergence);

}  // namespace taktline
