// Structures as SVG, with x across and y up.
#pragma once

#include "host/files/poly_data.hpp"
#include "kernels/core/fixed_sum.hpp"

namespace riprap::exact {

class Drawing {
 public:
  explicit Drawing(const Box<2>& window);

  // `style` holds SVG attributes. Radii are in pixels, of which the longer side has 1000.
  void line(const std::vector<Vec<2>>& points, const std::string& style);
  void dot(const Vec<2>& centre, double radius, const std::string& style);
  [[nodiscard]] double pixel() const { return 1 / scale_; }
  [[nodiscard]] std::string svg() const;

 private:
  [[nodiscard]] Vec<2> place(const Vec<2>& point) const;

  Box<2> window_;
  double scale_;
  std::string body_;
};

// Each element is coloured by its value, which the caption calls `what`.
std::string grid_figure(const ElementGrid& grid, const std::vector<double>& values, const std::string& what);

}  // namespace riprap::exact
