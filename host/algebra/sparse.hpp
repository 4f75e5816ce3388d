// The matrices that the exact solvers and the structures share.
#pragma once

#include <Eigen/SparseCore>
#include <memory>
#include <utility>
#include <vector>

namespace riprap::exact {

using Ix = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Sparse = Eigen::SparseMatrix<double>;
using Entries = std::vector<Eigen::Triplet<double, Ix>>;

// Entries at one place are added.
Sparse sparse_from(Ix rows, Ix columns, const Entries& entries);
Sparse diagonal_matrix(const Vector& entries);
Sparse product(const Sparse& a, const Sparse& b);
// basis' matrix basis
Sparse projected(const Sparse& matrix, const Sparse& basis);
// The columns of the identity that are kept.
Sparse selection(const std::vector<bool>& kept);

// Zero for an empty vector.
inline double largest_size(const Vector& values) {
  return values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0;
}

std::vector<Ix> where_positive(const Vector& values);

// Of a symmetric matrix.
class Cholesky {
 public:
  Cholesky() = default;
  explicit Cholesky(const Sparse& matrix);

  // False also when it is singular to rounding. `solve` then means nothing.
  [[nodiscard]] bool is_definite() const { return is_definite_; }
  [[nodiscard]] Vector solve(const Vector& right_side) const;

 private:
  struct Factors;

  std::shared_ptr<const Factors> factors_;
  bool is_definite_ = true;
};

// In cycles per unit of time; undefined if something can move without straining.
double lowest_frequency(const Sparse& stiffness, const Sparse& mass);

}  // namespace riprap::exact
