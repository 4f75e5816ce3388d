// The regions into which segments cut a plane. They may cross, overlap and end anywhere.
#pragma once

#include <array>
#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

class Section {
 public:
  using Segment = std::array<Vec<2>, 2>;

  struct Region {
    double area = 0;
    std::vector<Vec<2>> samples;  // a few points, spread over it
  };

  // The region that reaches to infinity. It has neither area nor samples.
  static constexpr Index outside = 0;

  // An opening at the loose end of a segment counts as closed if it is narrower than `gap`.
  Section(std::vector<Segment> segments, double gap);

  [[nodiscard]] Index region_at(const Vec<2>& point) const;
  [[nodiscard]] const std::vector<Region>& regions() const { return regions_; }

 private:
  void cut_into_slabs(const std::vector<Segment>& segments, double scale);
  void join_cells(double scale);
  void measure_regions();

  // Between two neighbouring cuts no segments cross. A cell is the trapezoid below a line of its slab.
  std::vector<double> cuts_;
  std::vector<Index> first_line_;             // of each slab
  std::vector<std::array<double, 2>> lines_;  // the heights of their two ends, lowest line first
  std::vector<Index> region_below_;           // each line
  std::vector<Region> regions_;
};

}  // namespace riprap
