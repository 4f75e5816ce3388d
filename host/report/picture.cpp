#include "host/report/picture.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace riprap {

namespace {

constexpr double most_grains_drawn = 20'000;
constexpr double pixels = 1000;
constexpr std::array grain_colours{"#cfd8e3", "#e9d8a6", "#bfe0cc", "#dccbe8"};

// x runs across and the last axis up. What is drawn lies in `window`: a slab in 3D, and the middle of a very
// large sample.
template <int D>
struct View {
  Box<D> window;
  double scale = 1;
  bool cropped = false;

  explicit View(const Sample<D>& sample) : window(bounds_of(sample.state.grains)) {
    window.merge(sample.shape.bounds);
    if constexpr (D == 3) {
      const double middle = sample.state.grains.size() < 200 ? 0 : window.centre()[1];
      const double half = sample.state.grains.size() < 200 ? infinity : 1.25 * sample.mean_diameter();
      window.low[1] = middle - half;
      window.high[1] = middle + half;
    }
    const auto count =
        static_cast<double>(std::count_if(sample.state.grains.begin(), sample.state.grains.end(),
                                          [&](const Grain<D>& g) { return shows(g.position); }));
    cropped = count > most_grains_drawn;
    for (const int axis : {0, D - 1}) {
      const double cut = cropped ? window.size()[axis] * (1 - std::sqrt(most_grains_drawn / count)) / 2 : 0;
      window.low[axis] += cut;
      window.high[axis] -= cut;
    }
    scale = pixels / std::max(window.size()[0], window.size()[D - 1]);
  }

  [[nodiscard]] bool shows(const Vec<D>& point) const {
    for (int i = 0; i < D; ++i) {
      if (point[i] < window.low[i] || point[i] > window.high[i]) return false;
    }
    return true;
  }
  [[nodiscard]] double x(const Vec<D>& point) const { return scale * (point[0] - window.low[0]); }
  [[nodiscard]] double y(const Vec<D>& point) const { return scale * (window.high[D - 1] - point[D - 1]); }
};

template <int D>
std::string grains_svg(const Sample<D>& sample, const View<D>& view) {
  std::string svg;
  auto grain = sample.state.grains.begin();
  for (std::size_t group = 0; group < sample.state.group_sizes.size(); ++group) {
    svg += fmt::format("<g fill=\"{}\" stroke=\"#8d99a8\" stroke-width=\"0.5\" fill-opacity=\"{}\">",
                       grain_colours[group % grain_colours.size()], D == 2 ? 1 : 0.45);
    for (Index i = 0; i < sample.state.group_sizes[group]; ++i, ++grain) {
      if (!view.shows(grain->position)) continue;
      const bool banded = !sample.history.bands.empty() && sample.history.bands[grain->id] % 2 == 1;
      svg +=
          fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{:.2f}\"{}/>", view.x(grain->position),
                      view.y(grain->position), view.scale * grain->radius, banded ? " fill=\"#7fa8d4\"" : "");
    }
    svg += "</g>";
  }
  return svg;
}

template <int D>
std::string chains_svg(const Sample<D>& sample, const View<D>& view) {
  double sum = 0;
  double count = 0;
  for (const Link<D>& link : sample.links) {
    sum += std::abs(link.force.normal());
    count += link.carries_force() ? 1 : 0;
  }
  std::string svg = "<g stroke=\"#b3261e\" stroke-linecap=\"round\">";
  const double radius = view.scale * sample.model.sizes.mean;
  for (const Link<D>& link : sample.links) {
    const Vec<D>& from = sample.state.grains[link.a].position;
    const Vec<D> to = from - link.at.branch * link.at.normal;
    const double strength = std::abs(link.force.normal()) * count / sum;
    if (!(strength > 0.02) || !view.shows(0.5 * (from + to))) continue;
    svg += fmt::format("<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" stroke-width=\"{:.2f}\"{}/>", view.x(from),
                       view.y(from), view.x(to), view.y(to), radius * std::min(strength / 4, 1.6),
                       link.force.normal() < 0 ? " stroke=\"#0b62a4\"" : "");
  }
  return svg + "</g>";
}

}  // namespace

template <int D>
Picture picture_of(const Sample<D>& sample) {
  const View<D> view(sample);
  std::string walls;
  for (const std::vector<Vec<D>>& outline : sample.shape.wall_outlines) {
    walls += "<polygon points=\"";
    for (const Vec<D>& corner : outline)
      walls += fmt::format("{:.1f},{:.1f} ", view.x(corner), view.y(corner));
    walls += "\"/>";
  }
  Picture picture;
  picture.svg = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-12 -12 {:.0f} {:.0f}\">{}{}"
      "<g fill=\"none\" stroke=\"#1d2530\" stroke-width=\"3\">{}</g></svg>",
      view.x(view.window.high) + 24, view.y(view.window.low) + 24, grains_svg(sample, view),
      chains_svg(sample, view), walls);
  picture.caption = fmt::format(
      "{}{} at time {:.4g}, {:.3g} wide. Lines are force chains, as thick as the normal force: red pushes, "
      "blue pulls.",
      view.cropped ? "The middle of the sample" : "The sample", D == 3 ? ", a slab seen along y," : "",
      sample.time, view.window.size()[0]);
  return picture;
}

template Picture picture_of(const Sample<2>&);
template Picture picture_of(const Sample<3>&);

}  // namespace riprap
