// The spaces that walls of any kind leave between them. They are cut into level sections, and the regions of
// those are joined where nothing stands between.
#pragma once

#include <optional>

#include "host/geometry/section.hpp"
#include "host/model/enclosure.hpp"

namespace riprap {

template <int D>
class Vessel {
 public:
  struct Layer {
    Storey storey;
    double height;  // of its section
    Section section;
    Index first_region;
  };

  // Spaces are numbered in no order, but for this one: all that is open to infinity.
  static constexpr Index open_space = 0;

  struct Spaces {
    std::vector<Layer> layers;
    std::vector<Index> of_region;
  };

  // `library` may be null where no wall has facets. `around` holds the grains, and the corners of the planes.
  // No grain passes an opening narrower than `gap`, so that counts as closed.
  Vessel(const ShapeLibrary<D>* library, const std::vector<WallState<D>>& walls, const Period<D>& period,
         const Box<D>& around, double gap);
  Vessel(const Vessel&) = delete;
  Vessel& operator=(const Vessel&) = delete;
  ~Vessel() = default;

  // Between two heights, which close them. A vessel ends at its rim, and does not join the open space.
  [[nodiscard]] Spaces spaces_between(double low, double high) const { return stack({low, high}, {}, false); }
  // no_index behind a wall, or in a nook that no section shows.
  [[nodiscard]] Index space_at(const Spaces& spaces, const Vec<D>& point) const;
  // The same, but what lies straight over or under a vessel's opening belongs to it.
  [[nodiscard]] Index space_in_line(const Spaces& spaces, const Vec<D>& point) const;

  // Of the spaces that hold these points. An open top or bottom is closed at the grains' extent; nothing is
  // given if a side is open.
  [[nodiscard]] std::optional<std::vector<Storey>> storeys_around(const std::vector<Vec<D>>& seeds,
                                                                  const Box<D>& grain_bounds) const;
  // The part of a plane that they face, or nothing if it is not bounded.
  [[nodiscard]] std::optional<double> area_on(const WallState<D>& plane,
                                              const std::vector<Vec<D>>& seeds) const;

  // In the world, with their periodic images.
  [[nodiscard]] const Shells<D>& shells() const { return set_; }
  // Whether a wall of facets or a cylinder may reach into it.
  [[nodiscard]] bool reaches(const Box<D>& box) const;

 private:
  struct Facet {
    std::array<Vec<D>, 4> corners;
    std::size_t count;
    Box<D> box;
  };

  // A section's own axes. In 2D it is a strip, of the far box's width.
  struct Frame {
    Vec<D> origin;
    Vec<D> normal;
    std::array<Vec<D>, 2> axes;

    [[nodiscard]] Vec<2> own(const Vec<D>& point) const {
      return {{dot(point - origin, axes[0]), dot(point - origin, axes[1])}};
    }
    [[nodiscard]] Vec<D> world(const Vec<2>& point) const {
      return origin + point[0] * axes[0] + point[1] * axes[1];
    }
  };

  void add_facet(Facet facet, int first_axis);
  void add_cylinder(const Wall<D>& wall, double length);
  [[nodiscard]] Frame frame_at(const Vec<D>& point, const Vec<D>& normal) const;
  [[nodiscard]] Frame level_frame(double height) const;
  [[nodiscard]] Section cut(const Frame& frame) const;
  [[nodiscard]] double area_of(const Section::Region& region) const {
    return region.area / (D == 2 ? far_ : 1);
  }
  [[nodiscard]] bool is_in_front(const Vec<D>& point) const;
  [[nodiscard]] bool sees(const Vec<D>& from, const Vec<D>& to) const;
  [[nodiscard]] std::vector<double> steps_between(const Interval& heights) const;
  [[nodiscard]] Spaces stack(const Interval& heights, const std::array<bool, 2>& is_open, bool spills) const;

  Period<D> period_;
  double gap_;
  Box<D> box_;
  double far_ = 0;  // a length that reaches from its centre to well beyond it
  std::vector<Wall<D>> walls_;
  std::vector<Wall<D>> planes_;  // with the periods' faces
  std::vector<Facet> facets_;
  std::vector<Shell> wall_shells_;
  std::vector<Rotation<D>> rotations_;
  Shells<D> set_{};
};

}  // namespace riprap
