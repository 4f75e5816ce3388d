#include "host/algebra/sparse.hpp"

#include <Eigen/SparseCholesky>
#include <numbers>

#include "host/util/portable_math.hpp"
#include "host/util/series.hpp"

namespace riprap::exact {

Sparse sparse_from(Ix rows, Ix columns, const Entries& entries) {
  Sparse matrix(rows, columns);
  if (!entries.empty()) matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Sparse diagonal_matrix(const Vector& entries) {
  Entries all;
  for (Ix i = 0; i < entries.size(); ++i) all.emplace_back(i, i, entries[i]);
  return sparse_from(entries.size(), entries.size(), all);
}

Sparse product(const Sparse& a, const Sparse& b) {
  return a * b;
}

Sparse projected(const Sparse& matrix, const Sparse& basis) {
  return product(basis.transpose(), product(matrix, basis));
}

Sparse selection(const std::vector<bool>& kept) {
  Entries entries;
  for (Ix i = 0; i < std::ssize(kept); ++i) {
    if (kept[i]) entries.emplace_back(i, std::ssize(entries), 1);
  }
  return sparse_from(std::ssize(kept), std::ssize(entries), entries);
}

std::vector<Ix> where_positive(const Vector& values) {
  std::vector<Ix> places;
  for (Ix i = 0; i < values.size(); ++i) {
    if (values[i] > 0) places.push_back(i);
  }
  return places;
}

struct Cholesky::Factors {
  Eigen::SimplicialLDLT<Sparse> solver;
};

Cholesky::Cholesky(const Sparse& matrix) {
  if (matrix.rows() == 0) return;
  auto factors = std::make_shared<Factors>();
  factors->solver.compute(matrix);
  const Vector diagonal = factors->solver.permutationP() * Vector(matrix.diagonal());
  is_definite_ = factors->solver.info() == Eigen::Success &&
                 (factors->solver.vectorD().array() > 1e-11 * diagonal.array().abs()).all();
  factors_ = factors;
}

Vector Cholesky::solve(const Vector& right_side) const {
  return factors_ ? Vector(factors_->solver.solve(right_side)) : right_side;
}

double lowest_frequency(const Sparse& stiffness, const Sparse& mass) {
  const Cholesky factor(stiffness);
  if (stiffness.rows() == 0 || !factor.is_definite()) return undefined;
  Vector mode(stiffness.rows());
  for (Ix i = 0; i < mode.size(); ++i) mode[i] = random_unit(0, 0, i) / std::sqrt(stiffness.coeff(i, i));
  double squared = 0;
  for (int round = 0; round < 2000; ++round) {
    const Vector force = mass * mode;
    mode = factor.solve(force);
    const double size = mode.dot(mass * mode);
    const double before = std::exchange(squared, mode.dot(force) / size);
    if (std::abs(squared - before) < 1e-12 * squared) break;
    mode /= std::sqrt(size);
  }
  return std::sqrt(squared) / (2 * std::numbers::pi);
}

}  // namespace riprap::exact
