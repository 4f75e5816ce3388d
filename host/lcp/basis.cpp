#include "host/lcp/basis.hpp"

#include <Eigen/LU>
#include <algorithm>

namespace riprap::exact {

Basis::Basis(const Matrix& matrix, const std::vector<Ix>& unknowns)
    : matrix_(matrix), variables_(size()), rows_(2 * size() + 1, -1), in_play_(unknowns) {
  for (Ix row = 0; row < size(); ++row) variables_[row] = row;
  for (const Ix row : unknowns) variables_[row] += size();
  for (Ix row = 0; row < size(); ++row) rows_[variables_[row]] = row;
  invert();
}

double Basis::entry(Ix row, Ix variable) const {
  if (variable < size()) return row == variable ? 1 : 0;
  return variable == artificial() ? -cover[row] : -matrix_(row, variable - size());
}

void Basis::add_column(Ix variable, double factor, Vector& to) const {
  if (variable < size()) {
    to[variable] += factor;
  } else if (variable == artificial()) {
    to -= factor * cover;
  } else {
    to -= factor * matrix_.col(variable - size());
  }
}

Vector Basis::column(Ix variable) const {
  Vector values = Vector::Zero(size());
  add_column(variable, 1, values);
  return values;
}

// The second pass takes out the error that updates have left in the inverse.
Vector Basis::solve(Vector rest) const {
  Vector weights = Vector::Zero(std::ssize(in_play_));
  for (int pass = 0; pass < 2; ++pass) {
    const Vector more = inverse_ * Vector(rest(in_play_));
    for (Ix k = 0; k < more.size(); ++k) add_column(variables_[in_play_[k]], -more[k], rest);
    weights += more;
  }
  rest(in_play_) = weights;
  return rest;
}

Ix Basis::bring_into_play(Ix row) {
  const Ix count = std::ssize(in_play_);
  if (const Ix place = std::find(in_play_.begin(), in_play_.end(), row) - in_play_.begin(); place < count)
    return place;
  Vector entries(count);
  for (Ix k = 0; k < count; ++k) entries[k] = entry(row, variables_[in_play_[k]]);
  const Vector last_row = -(inverse_.transpose() * entries);
  inverse_.conservativeResize(count + 1, count + 1);
  inverse_.row(count).head(count) = last_row;
  inverse_.col(count) = Vector::Unit(count + 1, count);
  in_play_.push_back(row);
  return count;
}

void Basis::pivot(Ix row, Ix entering, const Vector& weights) {
  const Ix place = bring_into_play(row);
  rows_[variables_[row]] = -1;
  rows_[entering] = row;
  variables_[row] = entering;
  if (++updates_ > std::max<Ix>(20, inverse_.rows() / 2)) return invert();
  Vector factors = weights(in_play_);
  factors[place] -= 1;
  for (Ix k = 0; k < inverse_.cols(); ++k) inverse_.col(k) -= (inverse_(place, k) / weights[row]) * factors;
}

void Basis::invert() {
  updates_ = 0;
  const Ix count = std::ssize(in_play_);
  if (count == 0) return;
  Matrix part(count, count);
  for (Ix k = 0; k < count; ++k) {
    for (Ix i = 0; i < count; ++i) part(i, k) = entry(in_play_[i], variables_[in_play_[k]]);
  }
  const Eigen::PartialPivLU<Matrix> factors(part);
  is_regular_ = (factors.matrixLU().diagonal().array().abs() > 1e-13).all();
  inverse_ = factors.inverse();
}

}  // namespace riprap::exact
