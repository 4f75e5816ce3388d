// A basis of the columns of  w - M z - cover z0 = q,  and its inverse.
//
// Most rows keep their own w all along, so the inverse is only held for the others. A pivot then costs the
// size of the problem times the number of unknowns in play, where a tableau would cost the size squared.
#pragma once

#include "host/algebra/sparse.hpp"

namespace riprap::exact {

// Variables are numbered: each w, each z, then z0.
class Basis {
 public:
  // These z's take the places of their w's.
  Basis(const Matrix& matrix, const std::vector<Ix>& unknowns);

  Vector cover;

  [[nodiscard]] Ix size() const { return matrix_.rows(); }
  [[nodiscard]] Ix artificial() const { return 2 * size(); }
  [[nodiscard]] Ix complement(Ix variable) const { return (variable + size()) % (2 * size()); }
  [[nodiscard]] bool is_regular() const { return is_regular_; }
  [[nodiscard]] Ix variable_in(Ix row) const { return variables_[row]; }
  // -1 if it is not in the basis.
  [[nodiscard]] Ix row_of(Ix variable) const { return rows_[variable]; }

  [[nodiscard]] Vector column(Ix variable) const;
  void add_column(Ix variable, double factor, Vector& to) const;
  // The weights, row by row, with which the basis makes up this vector.
  [[nodiscard]] Vector solve(Vector rest) const;
  // `weights` are those of the entering variable's column.
  void pivot(Ix row, Ix entering, const Vector& weights);

 private:
  [[nodiscard]] double entry(Ix row, Ix variable) const;
  Ix bring_into_play(Ix row);
  void invert();

  const Matrix& matrix_;
  std::vector<Ix> variables_;
  std::vector<Ix> rows_;
  std::vector<Ix> in_play_;
  Matrix inverse_;
  int updates_ = 0;
  bool is_regular_ = true;
};

}  // namespace riprap::exact
