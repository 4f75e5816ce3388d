// The LU factors of a square matrix: dense if it is small or full, and otherwise sparse.
#pragma once

#include <Eigen/LU>
#include <Eigen/SparseLU>

#include "host/fclib/problem.hpp"

namespace riprap::fclib {

class Factor {
 public:
  Factor(Eigen::Index size, const Triplets& entries)
      : is_dense_(size <= 80 || static_cast<Eigen::Index>(entries.size()) > size * size / 5) {
    if (is_dense_) {
      Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
      for (const auto& entry : entries) matrix(entry.row(), entry.col()) += entry.value();
      if (size > 0) dense_.compute(matrix);
      return;
    }
    Sparse matrix(size, size);
    matrix.setFromTriplets(entries.begin(), entries.end());
    sparse_.setPivotThreshold(0.01);
    sparse_.compute(matrix);
  }

  [[nodiscard]] bool succeeded() const { return is_dense_ || sparse_.info() == Eigen::Success; }

  // Not finite if the matrix is singular.
  [[nodiscard]] Vector solve(const Vector& right_side) const {
    if (right_side.size() == 0 || !succeeded()) return Vector::Constant(right_side.size(), std::nan(""));
    return is_dense_ ? Vector(dense_.solve(right_side)) : Vector(sparse_.solve(right_side));
  }

 private:
  bool is_dense_;
  Eigen::PartialPivLU<Eigen::MatrixXd> dense_;
  Eigen::SparseLU<Sparse> sparse_;
};

}  // namespace riprap::fclib
