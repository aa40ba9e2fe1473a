#include "simulation/core/least_squares.h"

namespace taktline {
namespace {

void add_multiple(double* __restrict to, const double* __restrict from, double factor,
                  std::size_t count) {
  for (std::size_t k = 0; k < count; ++k) to[k] += factor * from[k];
}

}  // namespace

void add_cross_products(const double* left, std::size_t left_columns, const double* right,
                        std::size_t right_columns, std::size_t rows, double* product) {
  for (std::size_t i = 0; i < left_columns; ++i) {
    for (std::size_t row = 0; row < rows; ++row) {
      add_multiple(product + i * right_columns, right + row * right_columns,
                   left[row * left_columns + i], right_columns);
    }
  }
}

// Gaussian elimination on the upper triangle. Such a matrix needs no pivoting.
void solve_positive(double* matrix, std::size_t size, double* sides, std::size_t columns) {
  for (std::size_t i = 0; i < size; ++i) {
    const double* pivot_row = matrix + i * size;
    for (std::size_t j = i + 1; j < size; ++j) {
      const double factor = -pivot_row[j] / pivot_row[i];
      add_multiple(matrix + j * size + j, pivot_row + j, factor, size - j);
      add_multiple(sides + j * columns, sides + i * columns, factor, columns);
    }
  }
  for (std::size_t i = size; i-- > 0;) {
    double* side = sides + i * columns;
    for (std::size_t j = i + 1; j < size; ++j) {
      add_multiple(side, sides + j * columns, -matrix[i * size + j], columns);
    }
    for (std::size_t k = 0; k < columns; ++k) side[k] /= matrix[i * size + i];
  }
}

}  // namespace taktline
