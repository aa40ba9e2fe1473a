#pragma once

#include <cstddef>

// The two steps of a least-squares fit. Their sums are taken in one fixed order, so that they give
// the same bits on every processor, as no tuned library does. Matrices are stored row by row.
namespace taktline {

// Adds the transpose of `left` times `right` to `product`. Both have so many `rows`.
void add_cross_products(const double* left, std::size_t left_columns, const double* right,
                        std::size_t right_columns, std::size_t rows, double* product);

// Replaces `sides` by the solutions of a symmetric, positive definite system, which it uses up.
void solve_positive(double* matrix, std::size_t size, double* sides, std::size_t columns);

}  // namespace taktline
