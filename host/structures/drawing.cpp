#include "host/structures/drawing.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/report/page.hpp"
#include "host/report/plots.hpp"

namespace riprap::exact {

Drawing::Drawing(const Box<2>& window) : window_(window) {
  const double side = std::max(window.size()[0], window.size()[1]);
  scale_ = side > 0 ? 1000 / side : 1;
}

Vec<2> Drawing::place(const Vec<2>& point) const {
  return scale_ * Vec<2>{{point[0] - window_.low[0], window_.high[1] - point[1]}};
}

void Drawing::line(const std::vector<Vec<2>>& points, const std::string& style) {
  body_ += "<polyline points=\"";
  for (const Vec<2>& point : points) body_ += fmt::format("{:.1f},{:.1f} ", place(point)[0], place(point)[1]);
  body_ += "\" " + style + "/>";
}

void Drawing::dot(const Vec<2>& centre, double radius, const std::string& style) {
  body_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}" {}/>)", place(centre)[0],
                       place(centre)[1], radius, style);
}

std::string Drawing::svg() const {
  const Vec<2> size = scale_ * window_.size();
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="-40 -40 {:.0f} {:.0f}" fill="none">{}</svg>)",
      size[0] + 80, size[1] + 80, body_);
}

std::string grid_figure(const ElementGrid& grid, const std::vector<double>& values, const std::string& what) {
  const auto point = [&](std::int64_t n) {
    return Vec<2>{{grid.points.values[3 * n], grid.points.values[3 * n + 1]}};
  };
  Box<2> window;
  for (const std::int64_t n : grid.corners) window.include(point(n));
  Drawing drawing(window);
  const double top = *std::max_element(values.begin(), values.end());
  std::int64_t first = 0;
  for (std::size_t e = 0; e < values.size(); first = grid.cell_ends[e++]) {
    std::vector<Vec<2>> corners;
    for (std::int64_t c = first; c < grid.cell_ends[e]; ++c) corners.push_back(point(grid.corners[c]));
    drawing.line(corners,
                 fmt::format(R"(fill="{}" stroke="#0003" stroke-width="0.4")", heat_colour(values[e], top)));
  }
  return figure(drawing.svg(),
                fmt::format("The {}, from pale at 0 to dark at {:.3g}. The picture is {:.3g} wide.", what,
                            top, window.size()[0]),
                true);
}

}  // namespace riprap::exact
