#include "host/structures/plate_element.hpp"

#include <Eigen/QR>

namespace riprap::exact {

namespace {

// A derivative of each monomial of degree up to three.
Vector monomials(const Vec<2>& point, int by_x, int by_y) {
  const auto derivative = [](double x, int power, int order) {
    double value = 1;
    for (int k = 0; k < order; ++k) value *= power - k;
    for (int k = order; k < power; ++k) value *= x;
    return value;
  };
  Vector values(10);
  for (int i = 0, k = 0; i <= 3; ++i) {
    for (int j = 0; i + j <= 3; ++j)
      values[k++] = derivative(point[0], i, by_x) * derivative(point[1], j, by_y);
  }
  return values;
}

Vector slopes_across(const Vec<2>& line, const Vec<2>& point) {
  return (line[1] * monomials(point, 1, 0) - line[0] * monomials(point, 0, 1)) / norm(line);
}

}  // namespace

// The conditions outnumber the coefficients, but they agree, so least squares meets them all.
PlateElement::PlateElement(const std::vector<Vec<2>>& corners) : corners_(corners) {
  const Ix n = std::ssize(corners);
  if (n == 3) {
    centre_ = (1.0 / 3) * (corners[0] + corners[1] + corners[2]);
  } else {
    const Vec<2> one = corners[2] - corners[0];
    const Vec<2> other = corners[3] - corners[1];
    centre_ = corners[0] + (cross(corners[1] - corners[0], other)[0] / cross(one, other)[0]) * one;
  }
  for (const Vec<2>& corner : corners) size_ = std::max(size_, norm(corner - centre_));

  Matrix conditions = Matrix::Zero(12 * n, 10 * n);
  Matrix given = Matrix::Zero(12 * n, 3 * n);
  Ix row = 0;
  for (Ix edge = 0; edge < n; ++edge) {
    const Vec<2> from = (1 / size_) * (corners[edge] - centre_);
    const Vec<2> to = (1 / size_) * (corners[(edge + 1) % n] - centre_);
    const auto on = [&](Ix piece) { return conditions.row(row).segment(10 * (piece % n), 10); };
    for (int k = 0; k < 3; ++k, ++row) {
      on(edge) = monomials(from, k % 2, k / 2);
      given(row, 3 * edge + k) = k == 0 ? 1 : size_;
    }
    on(edge) = slopes_across(to - from, from) + slopes_across(to - from, to) -
               2 * slopes_across(to - from, 0.5 * (from + to));
    ++row;
    for (int k = 0; k < 8; ++k, ++row) {
      const Vec<2> point = (k % 4 / 3.0) * to;
      on(edge) = k < 4 ? monomials(point, 0, 0) : slopes_across(to, point);
      on(edge + 1) = -on(edge);
    }
  }
  coefficients_ = conditions.colPivHouseholderQr().solve(given);
}

Vector PlateElement::shape(Ix edge, const Vec<2>& point, int by_x, int by_y) const {
  Vector values = coefficients_.middleRows(10 * edge, 10).transpose() *
                  monomials((1 / size_) * (point - centre_), by_x, by_y);
  for (int k = 0; k < by_x + by_y; ++k) values /= size_;
  return values;
}

// Four Gauss points each way on a square collapsed to each triangle: exact for the square of a cubic.
std::vector<PlateElement::Point> PlateElement::quadrature() const {
  std::array<std::array<double, 2>, 4> rule{};
  for (int k = 0; k < 4; ++k) {
    const double side = k < 2 ? -1 : 1;
    rule[k] = {(1 + (k % 2 == 0 ? -1 : 1) * std::sqrt((3 + 2 * side * std::sqrt(1.2)) / 7)) / 2,
               (18 - side * std::sqrt(30.0)) / 72};
  }
  std::vector<Point> points;
  for (Ix edge = 0; edge < std::ssize(corners_); ++edge) {
    const Vec<2> from = corners_[edge] - centre_;
    const Vec<2> to = corners_[(edge + 1) % corners_.size()] - centre_;
    for (const auto& [out, one] : rule) {
      for (const auto& [along, other] : rule)
        points.push_back(
            {edge, centre_ + out * (from + along * (to - from)), one * other * out * cross(from, to)[0]});
    }
  }
  return points;
}

Matrix PlateElement::stiffness(double poisson_ratio) const {
  Matrix sum = Matrix::Zero(coefficients_.cols(), coefficients_.cols());
  for (const Point& point : quadrature()) {
    const Vector xx = shape(point.edge, point.place, 2, 0);
    const Vector yy = shape(point.edge, point.place, 0, 2);
    const Vector xy = shape(point.edge, point.place, 1, 1);
    for (Ix j = 0; j < sum.cols(); ++j) {
      sum.col(j) +=
          point.area * ((xx[j] + poisson_ratio * yy[j]) * xx + (yy[j] + poisson_ratio * xx[j]) * yy +
                        (2 * (1 - poisson_ratio) * xy[j]) * xy);
    }
  }
  return sum;
}

Matrix PlateElement::mass() const {
  Matrix sum = Matrix::Zero(coefficients_.cols(), coefficients_.cols());
  for (const Point& point : quadrature()) {
    const Vector values = shape(point.edge, point.place);
    for (Ix j = 0; j < sum.cols(); ++j) sum.col(j) += (point.area * values[j]) * values;
  }
  return sum;
}

Vector PlateElement::integrals() const {
  Vector sum = Vector::Zero(coefficients_.cols());
  for (const Point& point : quadrature()) sum += point.area * shape(point.edge, point.place);
  return sum;
}

}  // namespace riprap::exact
