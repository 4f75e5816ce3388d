#include "host/geometry/lattice_moduli.hpp"

namespace riprap {

namespace {

// A column for each spring: its stretch or its opening, times the root of its stiffness. The rows are the
// nodes' displacements, and then the strains xx, yy and 2 xy of the whole.
exact::Sparse spring_columns(const LatticeParts<2>& lattice, const Period<2>& period) {
  const exact::Ix strains = 2 * std::ssize(lattice.nodes);
  exact::Entries entries;
  exact::Ix column = 0;
  const auto arm = [&](Index from, Index to) {
    return period.nearest_image(lattice.nodes[to] - lattice.nodes[from]);
  };
  const auto add = [&](Index from, Index to, const Vec<2>& slope) {
    const Vec<2> along = arm(from, to);
    for (int i = 0; i < 2; ++i) {
      entries.emplace_back(2 * to + i, column, slope[i]);
      entries.emplace_back(2 * from + i, column, -slope[i]);
      entries.emplace_back(strains + i, column, slope[i] * along[i]);
      entries.emplace_back(strains + 2, column, slope[i] * along[1 - i] / 2);
    }
  };
  for (const Bond& bond : lattice.bonds) {
    add(bond.a, bond.b, (std::sqrt(bond.stiffness) / bond.length) * arm(bond.a, bond.b));
    ++column;
  }
  for (const CornerSpring& corner : lattice.corners) {
    const Index* nodes = corner.nodes;
    for (const int end : {1, 2})
      add(nodes[0], nodes[end],
          std::sqrt(corner.stiffness) *
              CornerSpring::slope(end, arm(nodes[0], nodes[1]), arm(nodes[0], nodes[2])));
    ++column;
  }
  return exact::sparse_from(strains + 3, column, entries);
}

// The nearest isotropic law.
Vec<2> lame_constants(const exact::Matrix& c) {
  const double bulk = (c(0, 0) + c(1, 1) + 2 * c(0, 1)) / 4;
  const double shear = (c(0, 0) + c(1, 1) - 2 * c(0, 1)) / 8 + c(2, 2) / 2;
  return {{bulk - shear, shear}};
}

exact::Sparse with_strains(const LatticeParts<2>& lattice, const Period<2>& period) {
  const exact::Sparse columns = spring_columns(lattice, period);
  return exact::product(columns, columns.transpose());
}

}  // namespace

exact::Sparse lattice_stiffness(const LatticeParts<2>& lattice, const Period<2>& period) {
  const exact::Ix size = 2 * std::ssize(lattice.nodes);
  return with_strains(lattice, period).topLeftCorner(size, size);
}

LatticeModuli lattice_moduli(const LatticeParts<2>& lattice, const Period<2>& period) {
  const exact::Sparse whole = (1 / (period.length[0] * period.length[1])) * with_strains(lattice, period);
  const exact::Ix size = whole.rows() - 3;
  const exact::Matrix coupling = whole.rightCols(3);
  exact::Matrix law = coupling.bottomRows(3);
  const Vec<2> affine = lame_constants(law);
  // The shift holds what can move freely, on which a strain does no work.
  exact::Sparse inner = whole.topLeftCorner(size, size);
  inner += exact::diagonal_matrix(1e-9 * exact::Vector(inner.diagonal()));
  const exact::Cholesky factors(inner);
  for (int j = 0; j < 3; ++j)
    law.col(j) -= coupling.topRows(size).transpose() * factors.solve(coupling.col(j).head(size));
  return {affine, lame_constants(law)};
}

}  // namespace riprap
