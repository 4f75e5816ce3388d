#include "host/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "host/report/page.hpp"

namespace riprap {

namespace {

constexpr double chart_width = 420;
constexpr double chart_height = 300;
constexpr std::size_t most_points = 2000;
constexpr std::array colours{"#0b62a4", "#d1541d", "#1a8a5a", "#8a4fb0", "#a08400", "#55606e"};

const char* colour_of(std::size_t curve) {
  return colours[curve % colours.size()];
}

class Axis {
 public:
  Axis(bool logarithmic, double from_pixel, double to_pixel)
      : log_(logarithmic), from_(from_pixel), to_(to_pixel) {}

  [[nodiscard]] bool shows(double value) const { return std::abs(value) < 1e300 && (!log_ || value > 0); }
  [[nodiscard]] bool empty() const { return low_ > high_; }

  void include(double value) {
    if (!shows(value)) return;
    low_ = std::min(low_, scaled(value));
    high_ = std::max(high_, scaled(value));
  }

  // Widens the range to round numbers, and returns them.
  std::vector<double> ticks() {
    const double size = std::max(std::abs(low_), std::abs(high_));
    if (high_ - low_ <= 1e-5 * size || size < 1e-290) {
      const double pad = size > 1e-290 ? size / 100 : 1;
      low_ -= pad;
      high_ += pad;
    }
    const double rough = (high_ - low_) / 6;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    double step = decade * (rough <= decade ? 1 : rough <= 2 * decade ? 2 : rough <= 5 * decade ? 5 : 10);
    if (log_) step = std::ceil(step);
    const double first = std::floor(low_ / step + 1e-6);
    const double last = std::max(std::ceil(high_ / step - 1e-6), first + 1);
    low_ = first * step;
    high_ = last * step;
    std::vector<double> values;
    for (int k = 0; k <= static_cast<int>(last - first); ++k) {
      values.push_back(log_ ? std::pow(10, (first + k) * step) : (first + k) * step + 0.0);
    }
    return values;
  }

  [[nodiscard]] double pixel(double value) const {
    return from_ + (scaled(value) - low_) / (high_ - low_) * (to_ - from_);
  }

  // For pointer.js, which turns pixels back into values.
  [[nodiscard]] std::string mapping() const {
    return fmt::format("{} {} {} {} {:d}", from_, to_, low_, high_, log_);
  }

 private:
  [[nodiscard]] double scaled(double value) const { return log_ ? std::log10(value) : value; }

  bool log_;
  double from_;
  double to_;
  double low_ = 1e308;
  double high_ = -1e308;
};

std::string svg_around(const std::string& body, const std::vector<Curve>& curves) {
  std::string legend;
  double x = 66;
  for (std::size_t c = 0; c < curves.size() && curves.size() > 1; ++c) {
    legend += fmt::format("<text x=\"{:.0f}\" y=\"14\" fill=\"{}\" font-weight=\"bold\">{}</text>", x,
                          colour_of(c), escaped(curves[c].label));
    x += 12 + 7.2 * static_cast<double>(curves[c].label.size());
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {0} {1}\" font-family=\"sans-serif\" "
      "font-size=\"11.5\">"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>{2}{3}</svg>",
      chart_width, chart_height, body, legend);
}

// Of a long curve, the lowest and the highest of each stretch, so that no peak is lost.
std::vector<std::size_t> points_drawn(const std::vector<double>& values) {
  const std::size_t stretch = values.size() <= most_points ? 1 : 2 * values.size() / most_points + 1;
  std::vector<std::size_t> drawn;
  for (std::size_t first = 0; first < values.size(); first += stretch) {
    std::size_t low = first;
    std::size_t high = first;
    for (std::size_t i = first; i < std::min(first + stretch, values.size()); ++i) {
      if (values[i] < values[low] || std::isnan(values[low])) low = i;
      if (values[i] > values[high] || std::isnan(values[high])) high = i;
    }
    drawn.push_back(std::min(low, high));
    if (low != high) drawn.push_back(std::max(low, high));
  }
  return drawn;
}

std::string curve_svg(const Curve& curve, const char* colour, const Axis& across, const Axis& up) {
  std::string path;
  std::string marks;
  char pen = 'M';
  for (const std::size_t i : points_drawn(curve.y)) {
    if (!across.shows(curve.x[i]) || !up.shows(curve.y[i])) {
      pen = 'M';
      continue;
    }
    const double x = across.pixel(curve.x[i]);
    const double y = up.pixel(curve.y[i]);
    if (!curve.dotted) path += fmt::format("{}{:.2f} {:.2f}", std::exchange(pen, 'L'), x, y);
    if (curve.dotted || curve.x.size() <= 40)
      marks += fmt::format("<circle cx=\"{:.2f}\" cy=\"{:.2f}\" r=\"2.4\"/>", x, y);
    if (!curve.error.empty() && up.shows(curve.y[i] - curve.error[i])) {
      marks += fmt::format("<path d=\"M{0:.1f} {1:.1f}h8h-4V{2:.1f}h-4h8\" fill=\"none\"/>", x - 4,
                           up.pixel(curve.y[i] - curve.error[i]), up.pixel(curve.y[i] + curve.error[i]));
    }
  }
  return fmt::format(
      "<g stroke=\"{0}\" fill=\"{0}\" data-curve=\"{3}\" data-x=\"{4}\" data-y=\"{5}\"><path d=\"{1}\" "
      "fill=\"none\" stroke-width=\"1.5\"/>{2}</g>",
      colour, path, marks, escaped(curve.label), across.mapping(), up.mapping());
}

}  // namespace

std::string chart_svg(const Chart& chart) {
  constexpr double left = 70;
  constexpr double right = chart_width - 22;
  constexpr double top = 26;
  constexpr double bottom = chart_height - 42;
  Axis across(chart.log_x, left, right);
  Axis up(chart.log_y, bottom, top);
  for (const Curve& curve : chart.curves) {
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      if (!across.shows(curve.x[i]) || !up.shows(curve.y[i])) continue;
      const double error = curve.error.empty() ? 0 : curve.error[i];
      across.include(curve.x[i]);
      for (const double y : {curve.y[i] - error, curve.y[i], curve.y[i] + error}) up.include(y);
    }
  }
  if (across.empty()) return "";

  std::string body;
  for (const double tick : across.ticks()) {
    body += fmt::format(
        "<path d=\"M{0:.1f} {1}V{2}\" stroke=\"#e3e7ec\"/><text x=\"{0:.1f}\" y=\"{3}\" "
        "text-anchor=\"middle\">{4:.6g}</text>",
        across.pixel(tick), top, bottom, bottom + 15, tick);
  }
  for (const double tick : up.ticks()) {
    body += fmt::format(
        "<path d=\"M{0} {1:.1f}H{2}\" stroke=\"#e3e7ec\"/><text x=\"{3}\" y=\"{1:.1f}\" dy=\"4\" "
        "text-anchor=\"end\">{4:.6g}</text>",
        left, up.pixel(tick), right, left - 5, tick);
  }
  body += fmt::format(
      "<text x=\"{}\" y=\"{}\" text-anchor=\"middle\">{}</text>"
      "<text transform=\"translate(12 {}) rotate(-90)\" text-anchor=\"middle\">{}</text>",
      (left + right) / 2, chart_height - 8, escaped(chart.x_label), (top + bottom) / 2,
      escaped(chart.y_label));
  for (std::size_t c = 0; c < chart.curves.size(); ++c)
    body += curve_svg(chart.curves[c], colour_of(c), across, up);
  return svg_around(body, chart.curves);
}

std::string rose_svg(const std::vector<Curve>& curves) {
  double most = 0;
  for (const Curve& curve : curves) {
    for (const double share : curve.y) most = std::max(most, share);
  }
  if (most == 0) return "";
  const double scale = (chart_height / 2 - 24) / most;
  std::string body = fmt::format(
      "<g transform=\"translate({} {})\" fill=\"none\"><circle r=\"{:.1f}\" stroke=\"#9aa3af\" "
      "stroke-dasharray=\"3 3\"/>"
      "<path d=\"M-130 0H130M0-130V130\" stroke=\"#e3e7ec\"/>",
      chart_width / 2, chart_height / 2 + 10, scale / static_cast<double>(curves.front().x.size()));
  for (std::size_t c = 0; c < curves.size(); ++c) {
    std::string points;
    for (const double side : {1, -1}) {
      for (std::size_t i = 0; i < curves[c].x.size() && !std::isnan(curves[c].y[i]); ++i) {
        const double angle = curves[c].x[i] * std::numbers::pi / 180;
        const double length = side * scale * curves[c].y[i];
        points += fmt::format("{:.1f},{:.1f} ", length * std::cos(angle), -length * std::sin(angle));
      }
    }
    body += fmt::format("<polygon points=\"{}\" stroke=\"{}\" stroke-width=\"1.8\"/>", points, colour_of(c));
  }
  return svg_around(body + "</g>", curves);
}

}  // namespace riprap
