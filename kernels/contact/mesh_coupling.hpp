// How each side of a contact with a mesh moves its body, and what it does to the body's other contacts.
//
// A side has a row for each direction in which the stage lets a contact act: the normal, then the tangents,
// then the axes of rolling. Rows of side b point the other way, so both sides take the same impulse and
// their speeds add. Each meshed body has a small dense matrix between its own rows: H' Mt^-1 H for it alone.
#pragma once

#include "kernels/collision/mesh_points.hpp"
#include "kernels/contact/format.hpp"
#include "kernels/core/search.hpp"
#include "kernels/fem/free_motion.hpp"
#include "kernels/fem/linear_solve.hpp"
#include "kernels/solver/deformable_rows.hpp"

namespace riprap {

// One meshed body's rows.
struct RowBlock {
  Index first_row;
  Index row_count;
  Index first_response;  // in panels
};

template <int D>
struct ContactRows {
  const RowBlock* blocks;
  ContactRow<D>* rows;
  double* responses;  // of a body's root, to a unit impulse on each of its rows
  const double* impulses;

  [[nodiscard]] RIPRAP_KERNEL double* response(const RowBlock& block, const Root& root, Index row) const {
    return responses + std::size_t{block.first_response} * panel_rows + std::size_t{row} * root.size;
  }
};

// Owners are numbered meshed bodies first, then the solver's slots. Items: points.
template <int D>
struct SideKeys {
  Bodies<D> bodies;
  Index solid_count;
  const PointSource<D>* sources;
  const Index* first_slot;
  const Index* share_counts;
  Key* keys;
  Index* values;

  RIPRAP_KERNEL void operator()(Index t) const {
    for (Index end = 2 * t; end < 2 * t + 2; ++end) {
      const SiteSource side = sources[t].sides[end % 2];
      keys[end] = side.body != no_index ? side.body : slot_of(bodies.carrier_of(side.part), t);
      values[end] = end;
    }
  }

 private:
  // A split body's contacts are dealt out among its shares.
  [[nodiscard]] RIPRAP_KERNEL Index slot_of(Index body, Index t) const {
    return solid_count + first_slot[body] + t % larger(share_counts[body], Index{1});
  }
};

struct RowTotals {
  Key sides = 0;
  Key groups = 0;
  Key columns = 0;
  Key responses = 0;

  RIPRAP_KERNEL void merge(const RowTotals& other) {
    sides += other.sides;
    groups += other.groups;
    columns += other.columns;
    responses += other.responses;
  }
};

// Items: meshed bodies.
struct CountRows {
  using Result = RowTotals;

  const Index* first_side;
  const Root* roots;
  Index rows_per_side;
  Index* groups;
  Index* columns;
  Index* responses;

  RIPRAP_KERNEL Result operator()(Index b) const {
    const Index sides = first_side[b + 1] - first_side[b];
    const Key rows = Key{sides} * rows_per_side;
    const Key group_count = groups_of(group_rows, sides * rows_per_side);
    const Result totals{sides, group_count, group_count * rows, rows * (roots[b].size / panel_rows)};
    groups[b] = static_cast<Index>(totals.groups);
    columns[b] = static_cast<Index>(totals.columns);
    responses[b] = static_cast<Index>(totals.responses);
    return totals;
  }
};

// Items: meshed bodies. The firsts are the running sums of what CountRows wrote.
struct LayOutRows {
  const Index* first_side;
  Index rows_per_side;
  const Index* first_group;
  const Index* first_column;
  const Index* first_response;
  RowBlock* blocks;
  RowGroup* groups;
  Index* group_bodies;

  RIPRAP_KERNEL void operator()(Index b) const {
    const Index rows = (first_side[b + 1] - first_side[b]) * rows_per_side;
    blocks[b] = {first_group[b] * group_rows, rows, first_response[b]};
    for (Index g = 0; g < groups_of(group_rows, rows); ++g) {
      groups[first_group[b] + g] = {first_column[b] + g * rows, blocks[b].first_row, rows};
      group_bodies[first_group[b] + g] = b;
    }
  }
};

// What the contact needs to know of a row.
struct RowSpeeds {
  double before;
  double free;           // at the end of the step without contacts, less what a slot holds
  double driven_before;  // the part that a wall's drive gives
  double own_mobility;
  double split_mobility;  // bounds what all rows of its body together can do to it
};

// Items: sides, sorted by owner.
template <int D>
struct PlaceRows {
  Bodies<D> bodies;
  Solids<D> solids;
  Surfaces<D> surfaces;
  const FloatingFrame<D>* frames;
  const NodeMotion<D>* motions;
  const NodeTrial<D>* trials;
  const ContactPoint<D>* points;
  const Key* owners;
  const Index* ends;
  Index side_count;
  const Index* first_side;
  Index rows_per_side;
  Index first_slot_row;
  const Index* slot_body;
  const Slot<D>* slots;
  ContactRows<D> contacts;
  RowSpeeds* speeds;
  SlotRun* runs;
  Index* row_of_end;

  RIPRAP_KERNEL void operator()(Index side) const {
    const ContactPoint<D>& contact = points[ends[side] / 2];
    const Index end = ends[side] % 2;
    const auto owner = static_cast<Index>(owners[side]);
    const bool meshed = owner < solids.count;
    const Index rank = side - first_side[meshed ? owner : solids.count];
    const Index first = (meshed ? contacts.blocks[owner].first_row : first_slot_row) + rank * rows_per_side;
    row_of_end[ends[side]] = first;
    Range run{};
    if (!meshed) {
      run = {first_of_owner(owner), first_of_owner(owner + 1)};
      const bool moves = slots[owner - solids.count].inverse_mass > 0;
      runs[rank] = {owner - solids.count, side == run.begin && moves ? run.end - run.begin : 0};
    }
    const ContactAxes<D> axes(contact.normal);
    const double sign = end == 0 ? 1 : -1;
    for (Index k = 0; k < rows_per_side; ++k) {
      ContactRow<D> row{};
      if (k < D) row.direction = sign * axes.linear[k];
      row.turn =
          k < D ? cross(contact.levers[end], row.direction) : (sign * contact.radius) * axes.rolling(k - D);
      speeds[first + k] = meshed ? on_mesh(owner, contact, end, k == 0, row)
                                 : on_slot(owner - solids.count, run.end - run.begin, contact, k, row);
      contacts.rows[first + k] = row;
    }
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL Index first_of_owner(Index owner) const {
    return first_not_before(first_side[solids.count], side_count,
                            [&](Index side) { return owners[side] < owner; });
  }

  // A half-ball hands its force to its facet at the foot of the contact point, but the normal part at its own
  // centre, which that part points through. Anywhere else, a facet that stretches or tilts would close the
  // gap at another speed than the one solved for.
  RIPRAP_KERNEL void find_support(const ContactPoint<D>& contact, Index end, bool normal,
                                  ContactRow<D>& row) const {
    Index facet = contact.features[1];
    if (const Index site = surfaces.site_of(contact, static_cast<int>(end)); site != no_index) {
      const ReferenceSite<D>& shape = surfaces.reference_sites[surfaces.sites[site].source.part];
      if (normal || site < surfaces.first_ball_site) {
        for (int c = 0; c < D; ++c) row.nodes[c] = shape.nodes[c];
        row.weights = shape.weights;
        return;
      }
      facet = shape.facet;
    } else if (end == 0) {
      const MeshEdge& edge = surfaces.edge_of(contact, row.weights[1]);
      row.weights[0] = 1 - row.weights[1];
      for (int c = 0; c < D; ++c) row.nodes[c] = surfaces.node_at(edge.sites[c == 0 ? 0 : 1]);
      return;
    }
    for (int c = 0; c < D; ++c) row.nodes[c] = surfaces.node_at(surfaces.facets[facet].sites[c]);
    row.weights = PlacedFacet<D>(surfaces, facet).nearest(contact.point, bodies.period).weights;
  }

  RIPRAP_KERNEL RowSpeeds on_mesh(Index b, const ContactPoint<D>& contact, Index end, bool normal,
                                  ContactRow<D>& row) const {
    const Solid<D>& body = solids.bodies[b];
    const Pose<D>& pose = surfaces.poses[b];
    find_support(contact, end, normal, row);
    row.reference_direction = pose.rotation.to_body(row.direction);
    RowSpeeds speed{};
    speed.before = dot(row.direction, frames[b].velocity) + dot(row.turn, frames[b].spin);
    speed.free = dot(row.direction, pose.free_velocity) + dot(row.turn, pose.free_spin);
    Vec<D> place{};
    for (int c = 0; c < D; ++c) {
      speed.before +=
          row.weights[c] * dot(row.reference_direction, motions[body.first_node + row.nodes[c]].velocity);
      speed.free +=
          row.weights[c] * dot(row.reference_direction, trials[body.first_node + row.nodes[c]].velocity);
      place += (row.weights[c] * body.scale) * solids.nodes[body.reference_node + row.nodes[c]].position;
    }
    row.turn = pose.rotation.to_body(row.turn);
    row.reference_turn = cross(place, row.reference_direction);
    return speed;
  }

  RIPRAP_KERNEL RowSpeeds on_slot(Index slot, Index sharers, const ContactPoint<D>& contact, Index k,
                                  ContactRow<D>& row) const {
    const Index body = slot_body[slot];
    RowSpeeds speed{};
    if (bodies.is_wall(body)) {
      const Wall<D>& wall = bodies.wall(body);
      Spin<D> turn = k < D ? cross(contact.point - wall.point, row.direction) : row.turn;
      Vec<D> along = wall.freedom.sliding(row.direction);
      speed.before =
          dot(row.direction, wall.velocity_before + belt_velocity(wall.surface_before, contact.normal)) +
          dot(turn, wall.spin_before);
      speed.driven_before = speed.before - dot(along, wall.velocity_before);
      speed.free = dot(row.direction - along, wall.velocity) + dot(turn, wall.spin) +
                   dot(row.direction, belt_velocity(wall.surface, contact.normal));
      row.direction = along;
      row.turn = wall.spin_per_rim * wall.freedom.turning(turn);
    } else {
      const Grain<D>& grain = bodies.grains[body];
      const Spin<D> turn = bodies.turn_of(body, row.turn);
      speed.before =
          dot(row.direction, grain.velocity) +
          (bodies.placed != nullptr ? dot(turn, bodies.rim_before(body)) : dot(row.turn, grain.spin));
      row.turn = turn;
    }
    const double reach = dot(row.direction, row.direction) + bodies.rim_mobility() * dot(row.turn, row.turn);
    speed.own_mobility = bodies.inverse_mass(body) * reach;
    // A contact's own rows couple only through a wall's free axes, a shape, or rolling.
    const bool coupled =
        rows_per_side > D ||
        (rows_per_side > 1 &&
         (bodies.is_wall(body) ? reach < 0.99 || bodies.wall(body).spin_per_rim > 0
                               : bodies.placed != nullptr && bodies.placed[body].shape > node_shape));
    speed.split_mobility = slots[slot].inverse_mass * reach * sharers * (coupled ? D : 1);
    return speed;
  }
};

// The rows of meshed bodies, with their body's operator.
template <int D>
struct MeshRows {
  Solids<D> solids;
  const Root* roots;
  const Index* group_bodies;
  ContactRows<D> contacts;

  // The speed along a row that a value of its body's root stands for.
  [[nodiscard]] RIPRAP_KERNEL double speed(Index b, Index i, const double* root_values) const {
    const RowBlock& block = contacts.blocks[b];
    if (!roots[b].is_modal()) {
      double sum = 0;
      each_column(b, i, [&](Index column, double factor) { sum += factor * root_values[column]; });
      return sum;
    }
    const double* response = contacts.response(block, roots[b], i);
    PanelColumn sums;
    for (Index m = 0; m < roots[b].size; m += panel_rows) {
      sums.low += four_at(response + m) * four_at(root_values + m);
      sums.high += four_at(response + m + 4) * four_at(root_values + m + 4);
    }
    return lane_sum(sums.low + sums.high);
  }

  template <class Use>
  RIPRAP_KERNEL void each_column(Index b, Index i, const Use& use) const {
    const ContactRow<D>& row = contacts.rows[contacts.blocks[b].first_row + i];
    for (int c = 0; c < D; ++c) {
      const NodeRole<D>& role = solids.roles[solids.bodies[b].reference_node + row.nodes[c]];
      for (int axis = 0; axis < D && row.weights[c] != 0; ++axis) {
        if (role.root[axis] != no_index) use(role.root[axis], row.weights[c] * row.reference_direction[axis]);
      }
    }
  }
};

// Items: the rows of meshed bodies, padding included.
template <int D>
struct RespondToRows {
  static constexpr Index weight = 8;

  MeshRows<D> mesh;
  const double* matrices;
  const double* work;
  RowSpeeds* speeds;

  RIPRAP_KERNEL void operator()(Index row) const {
    const Index b = mesh.group_bodies[row / group_rows];
    const RowBlock block = mesh.contacts.blocks[b];
    const Index i = row - block.first_row;
    if (i >= block.row_count) return;
    const Root root = mesh.roots[b];
    Index columns[D * D];
    double factors[D * D];
    int count = 0;
    mesh.each_column(b, i, [&](Index column, double factor) {
      columns[count] = column;
      factors[count++] = factor;
    });
    double* response = mesh.contacts.response(block, root, i);
    const double* panel = matrices + std::size_t{root.matrix} * panel_rows;
    for (std::size_t m = 0; m < root.size; m += panel_rows, panel += std::size_t{root.columns} * panel_rows) {
      PanelColumn sums;
      for (int c = 0; c < count; ++c) sums.add(factors[c], panel + std::size_t{columns[c]} * panel_rows);
      sums.write(root.is_modal() ? work + root.scales + m : nullptr, response + m);
    }
    speeds[row].free += mesh.speed(b, i, work + root.free);
  }
};

// Items: the rows of meshed bodies, padding included.
template <int D>
struct CoupleRows {
  static constexpr Index weight = 16;

  MeshRows<D> mesh;
  const RowGroup* groups;
  double* mobilities;
  RowSpeeds* speeds;

  RIPRAP_KERNEL void operator()(Index row) const {
    const Index b = mesh.group_bodies[row / group_rows];
    const RowBlock block = mesh.contacts.blocks[b];
    const Index i = row - block.first_row;
    double* entries =
        mobilities + std::size_t{groups[row / group_rows].first_column} * group_rows + row % group_rows;
    double bound = 0;
    for (Index j = 0; j < block.row_count; ++j) {
      const double entry = i < block.row_count ? mobility(b, block, i, j) : 0;
      entries[std::size_t{j} * group_rows] = entry;
      bound += ::fabs(entry);
      if (j == i) speeds[row].own_mobility = entry;
    }
    speeds[row].split_mobility = bound;
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL double mobility(Index b, const RowBlock& block, Index i, Index j) const {
    const Solid<D>& body = mesh.solids.bodies[b];
    const ContactRow<D>& one = mesh.contacts.rows[block.first_row + i];
    const ContactRow<D>& other = mesh.contacts.rows[block.first_row + j];
    const double entry = mesh.speed(b, j, mesh.contacts.response(block, mesh.roots[b], i)) +
                         dot(one.turn, times<spin_size<D>>(body.inverse_inertia, other.turn));
    // Modes leave out rigid motion. A factored matrix holds it, but with the levers of the unstrained shape.
    return mesh.roots[b].is_modal()
               ? entry + body.inverse_mass * dot(one.direction, other.direction)
               : entry -
                     dot(one.reference_turn, times<spin_size<D>>(body.inverse_inertia, other.reference_turn));
  }
};

}  // namespace riprap
