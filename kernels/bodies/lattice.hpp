// Lattices: a spring and a dashpot on each bond, and a spring in each corner. Bonds are solved with the
// contacts, so they may be of any stiffness. A corner ties three grains, and acts at mid-step.
#pragma once

#include "kernels/bodies/grain.hpp"
#include "kernels/bodies/heat.hpp"
#include "kernels/laws/bond.hpp"

namespace riprap {

// Between two ids.
struct Bond {
  Index a;
  Index b;
  double length;
  double stiffness;
  double damping;
  double crack_energy;  // it breaks once it holds this much
  double tension;       // in the last step
  Key crushes;          // whether it also breaks in compression
  double face = 0;      // the area through which it conducts heat

  [[nodiscard]] RIPRAP_KERNEL LawParameters law() const {
    return BondLaw::with(stiffness, damping, crack_energy, crushes != 0);
  }
  [[nodiscard]] RIPRAP_KERNEL double energy(double stretch) const {
    return BondLaw::energy(law(), stretch, 0, nullptr).normal;
  }
};

// The angle of a point (x, y), from + - * / and roots alone.
RIPRAP_KERNEL double angle_of(double x, double y) {
  const double length = square_root(x * x + y * y);
  double tangent = x > 0 ? y / (length + x) : (length - x) / (y != 0 ? y : 1e-100 * length);
  for (int halving = 0; halving < 3; ++halving) tangent = tangent / (1 + square_root(1 + tangent * tangent));
  double sum = 0;
  for (int odd = 21; odd > 0; odd -= 2) sum = 1.0 / odd - sum * tangent * tangent;
  return 16 * tangent * sum;
}

// In the plane only.
struct CornerSpring {
  Index nodes[3];  // the apex first
  Index arms[2];   // its two bonds; no_index for one that cannot break
  Index unused;
  double stiffness;
  Vec<2> rest;  // the cosine and the sine

  // How far the angle from `first` to `second` has opened.
  [[nodiscard]] RIPRAP_KERNEL double opening(const Vec<2>& first, const Vec<2>& second) const {
    const Vec<2> now{{dot(first, second), cross(first, second)[0]}};
    return angle_of(dot(rest, now), cross(rest, now)[0]);
  }

  [[nodiscard]] RIPRAP_KERNEL double energy(const Vec<2>& first, const Vec<2>& second) const {
    const double angle = opening(first, second);
    return 0.5 * stiffness * angle * angle;
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<2> force_on(int node, const Vec<2>& first, const Vec<2>& second) const {
    return (-stiffness * opening(first, second)) * slope(node, first, second);
  }

  // Of the angle, by the position of one of its three nodes.
  [[nodiscard]] RIPRAP_KERNEL static Vec<2> slope(int node, const Vec<2>& first, const Vec<2>& second) {
    const Vec<2> by_first = cross(Vec<1>{{-1 / dot(first, first)}}, first);
    const Vec<2> by_second = cross(Vec<1>{{1 / dot(second, second)}}, second);
    return node == 0 ? -1.0 * (by_first + by_second) : (node == 1 ? by_first : by_second);
  }
};

struct Lattice {
  Bond* bonds;
  Index* intact;  // of each bond
  const CornerSpring* corners;
  const Index* first_bond;  // [ids + 1]; null without bonds
  const Index* bonds_of;
  const Index* first_corner;
  const Index* corners_of;

  // By an intact bond; to any grain if `other` is no_index.
  [[nodiscard]] RIPRAP_KERNEL bool joins(Index id, Index other) const {
    if (first_bond == nullptr) return false;
    bool joined = false;
    for (Index k = first_bond[id]; k < first_bond[id + 1]; ++k) {
      const Bond& bond = bonds[bonds_of[k]];
      joined =
          joined || (intact[bonds_of[k]] != 0 && (other == no_index || bond.a == other || bond.b == other));
    }
    return joined;
  }

  [[nodiscard]] RIPRAP_KERNEL bool holds(const CornerSpring& corner) const {
    return (corner.arms[0] == no_index || intact[corner.arms[0]] != 0) &&
           (corner.arms[1] == no_index || intact[corner.arms[1]] != 0);
  }
};

// Items: bonds.
struct ListIntactBonds {
  const Index* intact;
  const Index* ranks;
  Index* list;
  double* overloads;

  RIPRAP_KERNEL void operator()(Index b) const {
    overloads[b] = 0;
    if (intact[b] != 0) list[ranks[b]] = b;
  }
};

// The lattice at the end of the step.
template <int D>
struct MovedLattice {
  Lattice lattice;
  const Grain<D>* grains;
  const Index* places;  // of each id
  Period<D> period;

  [[nodiscard]] RIPRAP_KERNEL Vec<D> arm(Index from, Index to) const {
    return period.nearest_image(grains[places[to]].position - grains[places[from]].position);
  }
  [[nodiscard]] RIPRAP_KERNEL double stretch(const Bond& bond) const {
    return norm(arm(bond.a, bond.b)) - bond.length;
  }
};

struct BreakWork {
  double cracks = 0;
  double excess = 0;  // what the bond and its corners held beyond that

  RIPRAP_KERNEL void merge(const BreakWork& other) {
    cracks += other.cracks;
    excess += other.excess;
  }
};

struct Breaks {
  BreakWork work;
  Key count = 0;

  RIPRAP_KERNEL void merge(const Breaks& other) {
    work.merge(other.work);
    count += other.count;
  }
};

// Breaks each bond that is over its limit, unless one beside it is further over: that break may relieve it.
// So no two that share a corner break at once. Items: intact bonds.
template <int D>
struct BreakBonds {
  using Result = Breaks;

  MovedLattice<D> moved;
  const Index* list;
  const double* overloads;
  HeatLink* links;  // of the intact bonds; null in a scene without heat

  RIPRAP_KERNEL Result operator()(Index item) const {
    const Lattice& lattice = moved.lattice;
    const Index which = list[item];
    const Bond& bond = lattice.bonds[which];
    if (overloads[which] < 1 || !is_worst_at(bond.a, which) || !is_worst_at(bond.b, which)) return {};
    double energy = bond.energy(moved.stretch(bond));
    if constexpr (D == 2) {
      for (Index k = lattice.first_corner[bond.a]; k < lattice.first_corner[bond.a + 1]; ++k) {
        const CornerSpring& corner = lattice.corners[lattice.corners_of[k]];
        if ((corner.arms[0] == which || corner.arms[1] == which) && lattice.holds(corner))
          energy += corner.energy(moved.arm(corner.nodes[0], corner.nodes[1]),
                                  moved.arm(corner.nodes[0], corner.nodes[2]));
      }
    }
    lattice.intact[which] = 0;
    if (links != nullptr) links[item].loss += energy;
    return {{bond.crack_energy, energy - bond.crack_energy}, 1};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL bool is_worst_at(Index node, Index which) const {
    bool worst = true;
    for (Index k = moved.lattice.first_bond[node]; k < moved.lattice.first_bond[node + 1]; ++k) {
      const Index other = moved.lattice.bonds_of[k];
      worst = worst && (overloads[other] < overloads[which] ||
                        (overloads[other] == overloads[which] && other >= which));
    }
    return worst;
  }
};

}  // namespace riprap
