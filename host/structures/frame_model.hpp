// The constant matrices of a planar frame of bars and beams, with its projectiles.
//
// A Gauss point's stresses and strains are stored times the root of its weight, so that work is a plain
// product.
#pragma once

#include "host/structures/analysis.hpp"

namespace riprap::exact {

struct FrameNode {
  Vec<2> position;
  std::array<Ix, 3> unknowns;  // x, y and the rotation, which is -1 unless a beam ends here
};

struct FrameElement {
  Ix member;
  std::array<Ix, 2> nodes;
  Ix first_point;
  Ix end_point;
};

struct FramePoint {
  Ix element;
  double along;  // the element, from 0 to 1
  double root_weight;
  Ix stress;  // the normal force; a beam's moment follows
  bool bends;
  Ix first_facet;
  Ix end_facet;
};

struct FrameModel {
  explicit FrameModel(const Scene& of_scene);

  const Scene& scene;
  const FrameSpec& spec;
  std::vector<FrameNode> nodes;  // the scene's first
  std::vector<FrameElement> elements;
  std::vector<FramePoint> points;
  Ix first_projectile = 0;  // their unknowns come last

  Sparse mass;
  Sparse strains;  // B
  Vector moduli;   // E
  Vector hardening_moduli;
  // The yield conditions are  1 + stress_slopes' stress + hardening_slopes' hardening >= 0.
  Sparse stress_slopes;
  Sparse hardening_slopes;
  Sparse gap_slopes;  // H
  Vector first_gaps;
  Sparse translations;  // the unknowns' motion when the frame moves along x or y
  Sparse weights;       // their loads under unit gravity along each

  [[nodiscard]] Ix size() const { return mass.rows(); }
  [[nodiscard]] Ix facet_count() const { return stress_slopes.cols(); }
  [[nodiscard]] Ix contact_count() const { return gap_slopes.cols(); }
  [[nodiscard]] Sparse stiffness() const;
  [[nodiscard]] const SectionSpec& section_of(const FramePoint& point) const {
    return spec.sections[spec.members[elements[point.element].member].section];
  }
  // False for those that the stage fixes or drives.
  [[nodiscard]] std::vector<bool> free_unknowns(const Stage& stage) const;
};

}  // namespace riprap::exact
