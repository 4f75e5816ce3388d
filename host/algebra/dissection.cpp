#include "host/algebra/dissection.hpp"

#include <algorithm>

namespace riprap {

namespace {

struct Cut {
  std::vector<Index> low;
  std::vector<Index> between;
  std::vector<Index> high;
};

class Dissector {
 public:
  explicit Dissector(const ReferenceMatrix& matrix)
      : matrix_(matrix), marked_(matrix.masses.size()), done_(marked_) {}

  std::vector<Front> run(const std::vector<Index>& last_nodes) {
    std::vector<bool> is_last = done_;
    for (const Index node : last_nodes) is_last[node] = true;
    std::vector<Index> others;
    for (Index node = 0; node < is_last.size(); ++node) {
      if (!is_last[node]) others.push_back(node);
    }
    add_front({last_nodes, {}, {split(others)}});
    return std::move(fronts_);
  }

 private:
  // At the median, by value, so that a regular grid is cut along one of its lines.
  Cut cut_along(const std::vector<Index>& nodes, int axis) {
    std::vector<double> places;
    places.reserve(nodes.size());
    for (const Index node : nodes) places.push_back(matrix_.positions[node][axis]);
    const auto median = places.begin() + static_cast<std::ptrdiff_t>(places.size() / 2);
    std::nth_element(places.begin(), median, places.end());
    for (const Index node : nodes) marked_[node] = matrix_.positions[node][axis] < *median;
    Cut cut;
    for (const Index node : nodes) {
      const auto first = matrix_.columns.begin();
      const bool borders = std::any_of(first + matrix_.row_starts[node], first + matrix_.row_starts[node + 1],
                                       [&](Index other) { return marked_[other]; });
      (marked_[node] ? cut.low : (borders ? cut.between : cut.high)).push_back(node);
    }
    for (const Index node : nodes) marked_[node] = false;
    return cut;
  }

  std::size_t split(const std::vector<Index>& nodes) {
    constexpr std::size_t leaf_nodes = 8;
    Cut best;
    for (Index axis = 0; axis < matrix_.dimension && nodes.size() > leaf_nodes; ++axis) {
      Cut cut = cut_along(nodes, static_cast<int>(axis));
      if (4 * cut.low.size() >= nodes.size() &&
          (best.low.empty() || cut.between.size() < best.between.size()))
        best = std::move(cut);
    }
    if (best.low.empty()) return add_front({nodes});
    const std::size_t low = split(best.low);
    return add_front({best.between, {}, {low, split(best.high)}});
  }

  std::size_t add_front(Front front) {
    for (const Index node : front.own) {
      done_[node] = true;
      front.border.insert(front.border.end(), matrix_.columns.begin() + matrix_.row_starts[node],
                          matrix_.columns.begin() + matrix_.row_starts[node + 1]);
    }
    for (const std::size_t child : front.children) {
      front.border.insert(front.border.end(), fronts_[child].border.begin(), fronts_[child].border.end());
      front.height = std::max(front.height, fronts_[child].height + 1);
    }
    std::erase_if(front.border, [&](Index node) { return done_[node]; });
    std::sort(front.border.begin(), front.border.end());
    front.border.erase(std::unique(front.border.begin(), front.border.end()), front.border.end());
    fronts_.push_back(std::move(front));
    return fronts_.size() - 1;
  }

  const ReferenceMatrix& matrix_;
  std::vector<bool> marked_;
  std::vector<bool> done_;
  std::vector<Front> fronts_;
};

}  // namespace

std::vector<Front> dissect(const ReferenceMatrix& matrix, const std::vector<Index>& last_nodes) {
  return Dissector(matrix).run(last_nodes);
}

}  // namespace riprap
