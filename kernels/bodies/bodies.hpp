// The rigid bodies during one step, grains and walls alike.
//
// A step numbers them grains first, in storage order, then walls. Their ids, which do not change with
// storage, count all grains, then walls, then the bodies of [meshes].
#pragma once

#include "kernels/bodies/attachment.hpp"
#include "kernels/bodies/heat.hpp"
#include "kernels/bodies/shape.hpp"
#include "kernels/bodies/wall.hpp"
#include "kernels/core/fixed_sum.hpp"
#include "kernels/laws/law.hpp"

namespace riprap {

// Two bodies. `a` is always a grain.
struct alignas(8) Pair {
  Index a;
  Index b;
};

template <int D>
struct Bodies {
  const Grain<D>* grains;
  Index grain_count;
  Index first_wall_id;
  const Wall<D>* walls;
  Period<D> period;
  LawTable laws;
  double time_step;
  double closing_time;  // from this mid-step to the next, at most
  Attachments<D> attachments;
  bool cell_deforms;
  Gradient<D> flow_before;
  Gradient<D> flow;
  const Index* is_ghost = nullptr;         // by id; null in a run of one process
  const PlacedShape<D>* placed = nullptr;  // null where every grain is a plain ball
  const Index* restraint_of_id = nullptr;  // null where no grain has one
  Restraint<D>* restraints = nullptr;
  bool swells = false;  // some grain

  [[nodiscard]] RIPRAP_KERNEL bool owns(const Grain<D>& grain) const {
    return is_ghost == nullptr || is_ghost[grain.id] == 0;
  }
  [[nodiscard]] RIPRAP_KERNEL bool is_wall(Index body) const { return body >= grain_count; }
  [[nodiscard]] RIPRAP_KERNEL const Wall<D>& wall(Index body) const { return walls[body - grain_count]; }

  [[nodiscard]] RIPRAP_KERNEL Index id_of(Index body) const {
    return is_wall(body) ? first_wall_id + (body - grain_count) : grains[body].id;
  }
  [[nodiscard]] RIPRAP_KERNEL Index material_of(Index body) const {
    return is_wall(body) ? static_cast<Index>(wall(body).material) : grains[body].material;
  }
  [[nodiscard]] RIPRAP_KERNEL const LawParameters& law(Pair pair) const {
    return laws.between(grains[pair.a].material, material_of(pair.b));
  }
  [[nodiscard]] RIPRAP_KERNEL HeatEnds heat_ends(Pair pair) const {
    return {{id_of(pair.a), id_of(pair.b)},
            grains[pair.a].material * laws.material_count + material_of(pair.b)};
  }

  [[nodiscard]] RIPRAP_KERNEL const Vec<D>& velocity_before(Index body) const {
    return is_wall(body) ? wall(body).velocity_before : grains[body].velocity;
  }

  [[nodiscard]] RIPRAP_KERNEL const Spin<D>& spin_before(Index body) const {
    return is_wall(body) ? wall(body).spin_before : grains[body].spin;
  }

  // The body that a ball or a wall moves as: its wall, for a glued grain.
  [[nodiscard]] RIPRAP_KERNEL Index body_of(Index part) const {
    return !is_wall(part) && attachments.glues(grains[part])
               ? grain_count + static_cast<Index>(attachments.of(grains[part]).wall)
               : part;
  }
  // Likewise for any grain, once it is placed. A wall may also hold the nodes of a lattice.
  [[nodiscard]] RIPRAP_KERNEL Index carrier_of(Index part) const {
    return placed != nullptr && !is_wall(part) ? placed[part].body : body_of(part);
  }

  // Null for a wall, and for a grain that has none.
  [[nodiscard]] RIPRAP_KERNEL Restraint<D>* restraint_of(Index part) const {
    if (restraint_of_id == nullptr || is_wall(part)) return nullptr;
    const Index k = restraint_of_id[grains[part].id];
    return k != no_index ? restraints + k : nullptr;
  }
  [[nodiscard]] RIPRAP_KERNEL Hold hold_of(Index part) const {
    const Restraint<D>* own = restraint_of(part);
    return own != nullptr ? own->hold : Hold::none;
  }
  [[nodiscard]] RIPRAP_KERNEL bool holds_spin(Index part) const {
    const Restraint<D>* own = restraint_of(part);
    return own != nullptr && own->holds_spin != 0;
  }
  [[nodiscard]] RIPRAP_KERNEL double swelling(Index part) const {
    const Restraint<D>* own = swells ? restraint_of(part) : nullptr;
    return own != nullptr ? own->swelling : 0;
  }

  // Bodies that no force can part pass through each other. So do the nodes of a membrane, which meet no wall
  // but the planes.
  [[nodiscard]] RIPRAP_KERNEL bool can_meet(Pair pair) const {
    if (law(pair).lets_pass()) return false;
    if (restraint_of_id == nullptr) return true;
    const auto is_node = [&](Index part) {
      return restraint_of(part) != nullptr && restraint_of(part)->node != no_index;
    };
    if (is_node(pair.a))
      return is_wall(pair.b) ? dot(wall(pair.b).normal, wall(pair.b).normal) > 0 : !is_node(pair.b);
    const auto stays = [&](Index part) {
      return hold_of(part) >= Hold::centre || inverse_mass(carrier_of(part)) == 0;
    };
    return !stays(pair.a) || !stays(pair.b);
  }

  [[nodiscard]] RIPRAP_KERNEL double inverse_mass(Index part) const {
    const Index body = body_of(part);
    if (is_wall(body)) return wall(body).inverse_mass;
    return hold_of(body) == Hold::all ? 0 : grains[body].inverse_mass;
  }

  // A grain's spin as the solver sees it, before the step.
  [[nodiscard]] RIPRAP_KERNEL Spin<D> rim_before(Index i) const {
    return placed != nullptr ? placed[i].side.rim : grains[i].radius * grains[i].spin;
  }
  // How that rim enters the speed along a row, whose direction has this moment about the grain's centre.
  [[nodiscard]] RIPRAP_KERNEL Spin<D> turn_of(Index i, const Spin<D>& moment) const {
    return placed != nullptr ? placed[i].side.turn_of(moment) : (1 / grains[i].radius) * moment;
  }
  // What a unit impulse along a turn does to the rim, over what one along a direction does to the velocity.
  [[nodiscard]] RIPRAP_KERNEL double rim_mobility() const { return placed != nullptr ? 1 : spin_mobility<D>; }

  // The work of a body's drive against this force on it.
  [[nodiscard]] RIPRAP_KERNEL double drive_work(Index body, const Vec<D>& force) const {
    return is_wall(body) ? wall(body).drive_work(force, time_step) : 0;
  }

  // On the wall, from a grain that is attached to it.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> spring_force(const Grain<D>& grain) const {
    const Attachment<D>& spring = attachments.of(grain);
    return spring.stiffness *
           spring_stretch(spring, grain.midpoint(time_step), walls[spring.wall].point, period);
  }

  // At the end of the step, were there no contacts and no fluids.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> free_velocity(const Grain<D>& grain, const Vec<D>& gravity) const {
    Vec<D> velocity = grain.velocity + time_step * gravity;
    if (cell_deforms) velocity -= time_step * flow_before.across(grain.velocity);
    if (attachments.holds(grain) && !attachments.glues(grain))
      velocity -= (time_step * grain.inverse_mass) * spring_force(grain);
    return velocity;
  }

  // Likewise with the fluids, once the grains are placed.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> unrestrained_velocity(Index i, const Vec<D>& gravity) const {
    return placed != nullptr ? placed[i].free_velocity : free_velocity(grains[i], gravity);
  }
  [[nodiscard]] RIPRAP_KERNEL Spin<D> unrestrained_rim(Index i) const {
    return placed != nullptr ? placed[i].free_rim : rim_before(i);
  }

  // Between the nearest images of two midpoints, with what the cell's flow adds by then.
  template <class T>
  [[nodiscard]] RIPRAP_KERNEL Vec<D, T> between(const Vec<D, T>& difference) const {
    Vec<D, T> separation = period.nearest_image(difference);
    if (cell_deforms) separation += (0.5 * time_step) * flow_before.across(separation);
    return separation;
  }
};

// The force of its springs on one wall. Items: grains.
template <int D>
struct SumSprings {
  using Result = VectorSum<D>;

  Bodies<D> bodies;
  Key wall;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Grain<D>& grain = bodies.grains[i];
    if (!bodies.attachments.holds(grain) || bodies.attachments.of(grain).wall != wall || !bodies.owns(grain))
      return {};
    return {bodies.spring_force(grain)};
  }
};

}  // namespace riprap
