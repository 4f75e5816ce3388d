// A frame's part of the report.
#include <fmt/format.h>

#include "host/report/page.hpp"
#include "host/report/plots.hpp"
#include "host/structures/drawing.hpp"
#include "host/structures/frame_analysis.hpp"

namespace riprap::exact {

std::string FrameAnalysis::picture() const {
  if (m_.elements.empty()) return "";
  Box<2> window;
  double furthest = 0;
  for (const FrameNode& node : m_.nodes) {
    window.include(node.position);
    furthest = std::max(furthest, norm(shift_of(node, displacement_)));
  }
  // A power of two that makes the largest displacement some 5 % of the frame.
  const double magnification =
      furthest > 0 ? std::max(1.0, std::ldexp(1, std::ilogb(0.08 * norm(window.size()) / furthest))) : 1;
  const auto moved = [&](const FrameNode& node) {
    return node.position + magnification * shift_of(node, displacement_);
  };
  for (const FrameNode& node : m_.nodes) window.include(moved(node));
  Drawing drawing(window);
  for (const FrameElement& element : m_.elements) {
    const FrameNode& a = m_.nodes[element.nodes[0]];
    const FrameNode& b = m_.nodes[element.nodes[1]];
    drawing.line({a.position, b.position}, R"(stroke="#c5ccd6" stroke-width="3")");
    drawing.line({moved(a), moved(b)}, R"(stroke="#0b62a4" stroke-width="5" stroke-linecap="round")");
  }
  double most = 0;
  for (const FramePoint& point : m_.points)
    most = std::max(most, plastic_work(point.first_facet, point.end_facet));
  for (const FramePoint& point : m_.points) {
    if (const double work = plastic_work(point.first_facet, point.end_facet); work > 0)
      drawing.dot(place_of(point, magnification), 3 + 17 * std::sqrt(work / most),
                  R"(fill="#d1541d" fill-opacity="0.6")");
  }
  for (const ImpactorSpec& impactor : m_.spec.impactors) {
    if (!impactor.node) continue;
    const Vec<2> at = moved(m_.nodes[*impactor.node]);
    drawing.line({at, at - 38 * drawing.pixel() * to_vec<2>(impactor.direction)},
                 R"(stroke="#1d2530" stroke-width="8")");
  }
  return figure(
      drawing.svg(),
      fmt::format(
          "The frame at the end, with displacements times {:g}, over its first shape. Red disks are hinges, "
          "whose areas follow the energy lost in them. Black marks are contacts.",
          magnification),
      true);
}

std::string FrameAnalysis::stress_paths(const Series& series) const {
  std::vector<std::pair<std::string, Ix>> ends = member_ends();
  std::erase_if(ends, [&](const auto& end) {
    return !m_.points[end.second].bends || !m_.section_of(m_.points[end.second]).plastic_force;
  });
  const auto work = [&](const auto& end) {
    return plastic_work(m_.points[end.second].first_facet, m_.points[end.second].end_facet);
  };
  std::stable_sort(ends.begin(), ends.end(), [&](const auto& a, const auto& b) { return work(a) > work(b); });
  ends.resize(std::min<std::size_t>(ends.size(), 4));
  std::string html;
  for (const auto& [name, point] : ends) {
    const SectionSpec& section = m_.section_of(m_.points[point]);
    Curve path{"path", series.column(name + ".normal_force"), series.column(name + ".moment")};
    for (double& force : path.x) force /= section.plastic_force.value_or(1);
    for (double& moment : path.y) moment /= section.plastic_moment.value_or(1);
    html += figure(chart_svg({"normal force over its plastic limit",
                              "moment over its plastic limit",
                              {path, {"first yield surface", {1, 0, -1, 0, 1}, {0, 1, 0, -1, 0}}}}),
                   "The stress path at " + name + ".");
  }
  return html;
}

std::string FrameAnalysis::figures(const Series& series) const {
  std::string html = picture() + stress_paths(series);
  for (const std::string& column : series.names) {
    const bool of_bar = column.ends_with(".start.normal_force") &&
                        largest_in(series, column.substr(0, column.size() - 12) + "moment") == 0;
    const bool shown = of_bar || column.ends_with(".gap") || column.ends_with(".speed") ||
                       column.ends_with(".displacement_x") || column.ends_with(".displacement_y");
    if (shown && largest_in(series, column) > 0)
      html += plot(series, "time", in_words(column.substr(column.rfind('.') + 1)), {column}, column);
  }
  return html;
}

}  // namespace riprap::exact
