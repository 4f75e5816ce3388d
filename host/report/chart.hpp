// Line charts and roses as SVG.
#pragma once

#include <string>
#include <vector>

namespace riprap {

struct Curve {
  std::string label;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> error{};  // half the height of each error bar
  bool dotted = false;          // its points are not joined
};

struct Chart {
  std::string x_label;
  std::string y_label;
  std::vector<Curve> curves{};
  bool log_x = false;
  bool log_y = false;
};

// Points that are undefined, or not positive on a logarithmic axis, are left out. Empty if none is left.
std::string chart_svg(const Chart& chart);

// x is in degrees over half a turn; the other half mirrors it.
std::string rose_svg(const std::vector<Curve>& curves);

}  // namespace riprap
