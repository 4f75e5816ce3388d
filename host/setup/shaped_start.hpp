// Gives the grains of a new run their shapes, and adds lattices and drawn floes.
#pragma once

#include "host/import/grain_table.hpp"
#include "host/model/model.hpp"

namespace riprap {

template <int D>
class ShapedStart {
 public:
  // The state must hold the walls.
  ShapedStart(Scene& scene, State<D>& state);

  // The size at which a group's shape was drawn, and its centre there.
  [[nodiscard]] const SizedOutline<D>& as_drawn(const GrainGroup& group) const {
    return variants_[group.shape.value_or(0)].front();
  }

  // For the last grain, which was added as a ball.
  void give_form(const GrainGroup& group, const GrainRow& row, const Origin& origin);
  void add_lattice(const GrainGroup& group);
  void add_outlines(const GrainGroup& group);

  // Once the grains are in their places.
  void finish();

 private:
  void add(const GrainGroup& group, const Vec<D>& position, double radius, Form<D> form);
  void check_corners() const;
  void check_facets() const;

  Scene& scene_;
  State<D>& state_;
  std::shared_ptr<ShapeLibrary<D>> library_ = std::make_shared<ShapeLibrary<D>>();
  std::vector<std::vector<SizedOutline<D>>> variants_;
  std::vector<Index> first_shapes_;
};

}  // namespace riprap
