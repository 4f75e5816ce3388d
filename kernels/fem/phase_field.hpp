// Brittle fracture of triangles by a phase field, in Miehe's form: only tension drives the damage and is
// weakened by it.
#pragma once

#include "kernels/fem/fronts.hpp"
#include "kernels/fem/stiffness.hpp"

namespace riprap {

struct BrittleTriangle {
  Index nodes[3];
  GaussPoint<2> point;
  double lambda;
  double mu;
  double toughness;

  [[nodiscard]] RIPRAP_KERNEL Tensor<2> strain(const double* displacements) const {
    return triangle_strain(point, nodes, displacements);
  }

  // The share of its stiffness that the damage leaves.
  [[nodiscard]] RIPRAP_KERNEL double kept(const double* damage) const {
    double sum = 0;
    for (const Index node : nodes) sum += (1 - damage[node]) * (1 - damage[node]);
    return sum / 3;
  }

  // The crack's energy is half of damage . this . damage. The term without a gradient is lumped, which keeps
  // the damage between 0 and 1.
  [[nodiscard]] RIPRAP_KERNEL double crack_entry(Index i, Index j, double length) const {
    return point.volume * toughness *
           (length * dot(point.gradients[i], point.gradients[j]) + (i == j ? 1 / (3 * length) : 0));
  }
};

// The energy is a sum of squares of four strains: the trace, the principal ones, and the shear between their
// axes.
struct SplitStrain {
  Vec<2> axis;  // at twice the principal angle
  Vec<4> values;

  RIPRAP_KERNEL explicit SplitStrain(const Tensor<2>& strain) : axis{{1, 0}}, values{} {
    const Vec<2> deviator{{(strain[0] - strain[1]) / 2, strain[3]}};
    if (norm(deviator) > 0) axis = (1 / norm(deviator)) * deviator;
    values = along_axes(strain);
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<4> along_axes(const Tensor<2>& strain) const {
    const double trace = strain[0] + strain[1];
    const Vec<2> deviator{{(strain[0] - strain[1]) / 2, strain[3]}};
    return {
        {trace, trace / 2 + dot(axis, deviator), trace / 2 - dot(axis, deviator), cross(axis, deviator)[0]}};
  }

  // The transpose of `along_axes`: the stress that does the same work as these four.
  [[nodiscard]] RIPRAP_KERNEL Tensor<2> stress_from(const Vec<4>& parts) const {
    const double mean = parts[0] + (parts[1] + parts[2]) / 2;
    const Vec<2> deviator = 0.5 * ((parts[1] - parts[2]) * axis + cross(Vec<1>{{parts[3]}}, axis));
    return {{mean + deviator[0], mean - deviator[0], 0, deviator[1]}};
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<4> moduli(const BrittleTriangle& triangle, double kept_in_tension,
                                            double kept_in_compression) const {
    Vec<3> shares{};
    RIPRAP_UNROLL
    for (int k = 0; k < 3; ++k) shares[k] = values[k] > 0 ? kept_in_tension : kept_in_compression;
    const double between = shares[1] == shares[2]
                               ? shares[1]
                               : (shares[1] * values[1] - shares[2] * values[2]) / (values[1] - values[2]);
    return {{triangle.lambda * shares[0], 2 * triangle.mu * shares[1], 2 * triangle.mu * shares[2],
             4 * triangle.mu * between}};
  }
};

struct BrittleMesh {
  const BrittleTriangle* triangles;
  const Index* first_corners;  // [nodes + 1]
  const Index* corners;        // 3 * triangle + corner
  double length;
  double residual_stiffness;

  // Calls `term(unknown, stiffness)` along one row of the tangent at `strained`. The energy is homogeneous in
  // the strain, so the tangent also gives the forces.
  template <class Term>
  RIPRAP_KERNEL void along_tangent(Index unknown, const double* strained, const double* damage,
                                   const Term& term) const {
    for (Index c = first_corners[unknown / 2]; c < first_corners[unknown / 2 + 1]; ++c) {
      const BrittleTriangle& triangle = triangles[corners[c] / 3];
      const SplitStrain strain(triangle.strain(strained));
      const Vec<4> moduli = strain.moduli(triangle, triangle.kept(damage) + residual_stiffness, 1);
      const CornerValues<2> row =
          stiffness_row<2>(ElementRule<2>{&triangle.point, 1, false}, corners[c] % 3, unknown % 2, 1,
                           [&](Index, const Tensor<2>& unit) {
                             return strain.stress_from(product(moduli, strain.along_axes(unit)));
                           });
      for (Index k = 0; k < 6; ++k)
        term(2 * triangle.nodes[k / 2] + k % 2, row.at[k / 2][static_cast<int>(k % 2)]);
    }
  }
};

// Items: unknowns. The equations are for the change of displacement.
struct AssembleEquilibrium {
  static constexpr Index weight = 8;

  BrittleMesh mesh;
  const double* strained;
  const double* displacements;
  const double* damage;
  const double* loads;
  Equations equations;
  double* forces;

  RIPRAP_KERNEL void operator()(Index row) const {
    double force = 0;
    mesh.along_tangent(row, strained, damage, [&](Index unknown, double stiffness) {
      equations.add(row, unknown, stiffness);
      force += stiffness * displacements[unknown];
    });
    equations.close(row, loads[row] - force);
    forces[row] = force;
  }
};

struct LargestChange {
  double change = 0;
  double value = 0;

  RIPRAP_KERNEL void merge(const LargestChange& other) {
    change = larger(change, other.change);
    value = larger(value, other.value);
  }
};

// Items: unknowns.
struct Displace {
  using Result = LargestChange;

  const double* changes;
  double* displacements;

  RIPRAP_KERNEL Result operator()(Index k) const {
    const double moved = displacements[k] += changes[k];
    return {::fabs(changes[k]), is_finite(moved) ? ::fabs(moved) : infinity};
  }
};

// Items: triangles. The history is the most tensile energy that each has held.
struct RaiseHistory {
  const BrittleTriangle* triangles;
  const double* displacements;
  const double* before;
  double* history;

  RIPRAP_KERNEL void operator()(Index t) const {
    const SplitStrain strain(triangles[t].strain(displacements));
    history[t] =
        larger(before[t], dot(strain.moduli(triangles[t], 1, 0), product(strain.values, strain.values)) / 2);
  }
};

// Items: nodes.
struct AssembleDamage {
  static constexpr Index weight = 2;

  BrittleMesh mesh;
  const double* history;
  const double* notches;  // 1 at a node that starts broken, else 0
  Equations equations;

  RIPRAP_KERNEL void operator()(Index node) const {
    double drive = 0;
    for (Index c = mesh.first_corners[node]; c < mesh.first_corners[node + 1]; ++c) {
      const BrittleTriangle& triangle = mesh.triangles[mesh.corners[c] / 3];
      const double tension = 2 * history[mesh.corners[c] / 3] * triangle.point.volume / 3;
      equations.add(node, node, tension);
      drive += tension;
      for (Index j = 0; j < 3; ++j) {
        const double entry = triangle.crack_entry(mesh.corners[c] % 3, j, mesh.length);
        equations.add(node, triangle.nodes[j], entry);
        drive -= entry * notches[triangle.nodes[j]];
      }
    }
    equations.close(node, drive);
  }
};

// Items: nodes. A crack never heals.
struct TakeDamage {
  using Result = LargestChange;

  const double* solved;
  const double* before;
  double* damage;

  RIPRAP_KERNEL Result operator()(Index node) const {
    const double next = smaller(larger(solved[node], before[node]), 1.0);
    const double change = ::fabs(next - damage[node]);
    damage[node] = next;
    return {change, next};
  }
};

}  // namespace riprap
