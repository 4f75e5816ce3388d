// The reduced Hsieh-Clough-Tocher triangle and the reduced Fraeijs de Veubeke-Sander quadrangle.
//
// Both are cubic on each triangle between an edge and a central point, smooth across those, and have a normal
// slope that is linear along each edge. Each corner has three unknowns: the deflection and its two slopes.
#pragma once

#include "host/algebra/sparse.hpp"
#include "kernels/core/vec.hpp"

namespace riprap::exact {

class PlateElement {
 public:
  // Three or four corners of a convex element, anticlockwise.
  explicit PlateElement(const std::vector<Vec<2>>& corners);

  // Each unknown's part in a derivative of the deflection, at a point of the triangle on this edge.
  [[nodiscard]] Vector shape(Ix edge, const Vec<2>& point, int by_x = 0, int by_y = 0) const;

  // For a unit of bending stiffness, or of mass per area.
  [[nodiscard]] Matrix stiffness(double poisson_ratio) const;
  [[nodiscard]] Matrix mass() const;
  [[nodiscard]] Vector integrals() const;

 private:
  struct Point {
    Ix edge;
    Vec<2> place;
    double area;
  };

  [[nodiscard]] std::vector<Point> quadrature() const;

  std::vector<Vec<2>> corners_;
  Vec<2> centre_{};
  double size_ = 0;
  Matrix coefficients_;  // ten rows for each edge, in coordinates scaled by the size
};

}  // namespace riprap::exact
