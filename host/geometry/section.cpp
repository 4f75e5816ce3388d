#include "host/geometry/section.hpp"

#include <algorithm>
#include <cmath>

#include "host/util/joins.hpp"

namespace riprap {

namespace {

using Segment = Section::Segment;

// By an angle that no drawing has, so that no segment runs along a cut.
Vec<2> skewed(const Vec<2>& point, double way) {
  constexpr double cosine = 0.8775825618903728;
  const double sine = way * 0.479425538604203;
  return {{cosine * point[0] - sine * point[1], sine * point[0] + cosine * point[1]}};
}

void sort_from_left(std::vector<Segment>& segments) {
  for (Segment& segment : segments) {
    if (segment[0][0] > segment[1][0]) std::swap(segment[0], segment[1]);
  }
  std::ranges::stable_sort(segments, {}, [](const Segment& segment) { return segment[0][0]; });
}

// Calls use(i, j) for all two that may come this near. They are sorted from the left.
template <class Use>
void each_close_pair(const std::vector<Segment>& segments, double reach, const Use& use) {
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const auto [low, high] = std::minmax(segments[i][0][1], segments[i][1][1]);
    for (std::size_t j = i + 1; j < segments.size() && segments[j][0][0] <= segments[i][1][0] + reach; ++j) {
      const auto [from, to] = std::minmax(segments[j][0][1], segments[j][1][1]);
      if (from <= high + reach && low <= to + reach) use(i, j);
    }
  }
}

void bridge_gaps(std::vector<Segment>& segments, double gap, double rounding) {
  std::vector<bool> is_attached(2 * segments.size());
  std::vector<std::pair<std::size_t, Segment>> bridges;
  const auto reach_out = [&](std::size_t own, const Segment& other) {
    const Vec<2> along = other[1] - other[0];
    for (std::size_t end = 0; end < 2; ++end) {
      const Vec<2>& tip = segments[own][end];
      const Vec<2> foot =
          other[0] + std::clamp(dot(tip - other[0], along) / dot(along, along), 0.0, 1.0) * along;
      if (norm(foot - tip) <= rounding) is_attached[2 * own + end] = true;
      if (norm(foot - tip) < gap) bridges.push_back({2 * own + end, {tip, foot}});
    }
  };
  each_close_pair(segments, gap, [&](std::size_t i, std::size_t j) {
    reach_out(i, segments[j]);
    reach_out(j, segments[i]);
  });
  for (const auto& [tip, bridge] : bridges) {
    if (!is_attached[tip]) segments.push_back(bridge);
  }
}

}  // namespace

Section::Section(std::vector<Segment> segments, double gap) : regions_(1) {
  Box<2> box;
  for (Segment& segment : segments) {
    for (Vec<2>& end : segment) box.include(end = skewed(end, 1));
  }
  const double scale = norm(box.size());
  std::erase_if(segments,
                [&](const Segment& segment) { return !(norm(segment[1] - segment[0]) > 1e-10 * scale); });
  if (segments.empty()) return;
  sort_from_left(segments);
  bridge_gaps(segments, gap, 1e-8 * scale);
  sort_from_left(segments);
  cut_into_slabs(segments, scale);
  join_cells(scale);
  measure_regions();
}

void Section::cut_into_slabs(const std::vector<Segment>& segments, double scale) {
  for (const Segment& segment : segments) cuts_.insert(cuts_.end(), {segment[0][0], segment[1][0]});
  each_close_pair(segments, 0, [&](std::size_t i, std::size_t j) {
    const auto side = [](const Segment& of, const Vec<2>& point) {
      return cross(of[1] - of[0], point - of[0])[0];
    };
    const double start = side(segments[j], segments[i][0]);
    const double end = side(segments[j], segments[i][1]);
    if ((start > 0) != (end > 0) &&
        (side(segments[i], segments[j][0]) > 0) != (side(segments[i], segments[j][1]) > 0))
      cuts_.push_back(segments[i][0][0] + start / (start - end) * (segments[i][1][0] - segments[i][0][0]));
  });
  std::ranges::sort(cuts_);
  cuts_.erase(
      std::unique(cuts_.begin(), cuts_.end(), [&](double a, double b) { return b - a < 1e-12 * scale; }),
      cuts_.end());

  std::vector<const Segment*> crossing;
  auto next = segments.begin();
  for (std::size_t slab = 0; slab + 1 < cuts_.size(); ++slab) {
    const double middle = (cuts_[slab] + cuts_[slab + 1]) / 2;
    for (; next != segments.end() && (*next)[0][0] < middle; ++next) crossing.push_back(&*next);
    std::erase_if(crossing, [&](const Segment* segment) { return (*segment)[1][0] <= middle; });
    first_line_.push_back(static_cast<Index>(lines_.size()));
    for (const Segment* segment : crossing) {
      const auto& [left, right] = *segment;
      const double slope = (right[1] - left[1]) / (right[0] - left[0]);
      lines_.push_back(
          {left[1] + slope * (cuts_[slab] - left[0]), left[1] + slope * (cuts_[slab + 1] - left[0])});
    }
    std::stable_sort(lines_.begin() + first_line_.back(), lines_.end(),
                     [](const auto& a, const auto& b) { return a[0] + a[1] < b[0] + b[1]; });
  }
  first_line_.push_back(static_cast<Index>(lines_.size()));
}

// Item 0 is the outside, and item k + 1 the cell below line k.
void Section::join_cells(double scale) {
  Joins joins(lines_.size() + 1);
  const std::size_t slabs = first_line_.size() - 1;
  for (std::size_t cut = 0; cut <= slabs; ++cut) {
    const std::array<Range, 2> sides{cut > 0 ? Range{first_line_[cut - 1], first_line_[cut]} : Range{},
                                     cut < slabs ? Range{first_line_[cut], first_line_[cut + 1]} : Range{}};
    std::array<Index, 2> lines{sides[0].begin, sides[1].begin};
    const auto top = [&](std::size_t side) {
      if (lines[side] >= sides[side].end) return infinity;
      return lines_[lines[side]][1 - side];
    };
    const auto cell = [&](std::size_t side) {
      return lines[side] > sides[side].begin && lines[side] < sides[side].end ? lines[side] + 1 : outside;
    };
    for (double bottom = -infinity; bottom < infinity;) {
      const std::size_t lower = top(0) <= top(1) ? 0 : 1;
      if (top(lower) - bottom > 1e-7 * scale) joins.join(cell(0), cell(1));
      bottom = std::max(bottom, top(lower));
      ++lines[lower];
    }
    if (sides[1].begin < sides[1].end) joins.join(outside, sides[1].begin + 1);
  }
  std::vector<Index> numbers(lines_.size() + 1, outside);
  for (Index item = 1; item < numbers.size(); ++item) {
    if (joins.first(item) == item) {
      numbers[item] = static_cast<Index>(regions_.size());
      regions_.emplace_back();
    }
    region_below_.push_back(numbers[joins.first(item)]);
  }
}

void Section::measure_regions() {
  const auto each_cell = [&](const auto& use) {
    for (std::size_t slab = 0; slab + 1 < first_line_.size(); ++slab) {
      for (Index k = first_line_[slab] + 1; k < first_line_[slab + 1]; ++k) {
        const double low = (lines_[k - 1][0] + lines_[k - 1][1]) / 2;
        const double height = (lines_[k][0] + lines_[k][1]) / 2 - low;
        if (region_below_[k] != outside)
          use(region_below_[k], (cuts_[slab + 1] - cuts_[slab]) * height,
              Vec<2>{{(cuts_[slab] + cuts_[slab + 1]) / 2, low}}, height);
      }
    }
  };
  each_cell([&](Index region, double area, const Vec<2>& /*foot*/, double /*height*/) {
    regions_[region].area += area;
  });
  constexpr std::array shares{0.5, 0.2, 0.8, 0.35, 0.65, 0.1, 0.9, 0.45};
  std::vector<double> passed(regions_.size());
  each_cell([&](Index region, double area, const Vec<2>& foot, double height) {
    std::vector<Vec<2>>& samples = regions_[region].samples;
    passed[region] += area * shares.size() / regions_[region].area;
    while (samples.size() < shares.size() && static_cast<double>(samples.size()) + 0.5 < passed[region])
      samples.push_back(skewed(foot + Vec<2>{{0, shares[samples.size()] * height}}, -1));
  });
}

Index Section::region_at(const Vec<2>& point) const {
  const Vec<2> at = skewed(point, 1);
  const auto after = std::ranges::upper_bound(cuts_, at[0]);
  if (after == cuts_.begin() || after == cuts_.end()) return outside;
  const auto slab = static_cast<std::size_t>(after - cuts_.begin()) - 1;
  const double share = (at[0] - cuts_[slab]) / (*after - cuts_[slab]);
  for (Index k = first_line_[slab]; k < first_line_[slab + 1]; ++k) {
    if (at[1] < lines_[k][0] + share * (lines_[k][1] - lines_[k][0])) return region_below_[k];
  }
  return outside;
}

}  // namespace riprap
