// Contacts with meshed bodies, in the Deformable format. Each is a stored point, whose rows mesh_coupling.hpp
// has placed.
#pragma once

#include "kernels/contact/mesh_coupling.hpp"

namespace riprap {

template <int D>
struct DeformableFormat {
  static constexpr int dimension = D;
  static constexpr Index weight = 1;
  static constexpr bool takes_tangent = true;

  Bodies<D> bodies{};
  Solids<D> solids{};
  const FloatingFrame<D>* frames = nullptr;
  ContactPoint<D>* points = nullptr;
  const PointSource<D>* sources = nullptr;
  const ContactPoint<D>* last_points = nullptr;
  const Index* row_of_end = nullptr;
  const RowSpeeds* speeds = nullptr;
  Index rows_per_side = 0;
  DeformableRows<D> rows{};
  const Slot<D>* slots = nullptr;
  const Index* slot_body = nullptr;
  const Key* owners = nullptr;  // of the sides, sorted
  const Index* ends = nullptr;
  Range slot_sides;  // among those
  double most_drift = 0;
  double* pulls = nullptr;     // that the rules gave
  double* openings = nullptr;  // from mid-step to its end
  HistoryRows history;
  Solved<D> solved{};
  ContactHeat heat{};
  const ContactRow<D>* placed_rows = nullptr;

  [[nodiscard]] RIPRAP_KERNEL const LawParameters& law(Index c) const {
    return heat.heated_laws != nullptr ? heat.heated_laws[c] : bodies.laws.entries[sources[c].laws];
  }
  [[nodiscard]] RIPRAP_KERNEL const double* last_history(Index c) const {
    return history.last_row(sources[c].forebear);
  }
  [[nodiscard]] RIPRAP_KERNEL double* next_history(Index c) const { return history.next_row(c); }
  [[nodiscard]] RIPRAP_KERNEL static Index contact_at(Index item) { return item; }

  RIPRAP_KERNEL void lay_out(Index c) const { history.forget(c); }

  [[nodiscard]] RIPRAP_KERNEL Approach<D> approach(Index c) const {
    const ContactPoint<D>& point = points[c];
    const PointSource<D>& source = sources[c];
    RowValues<D> before{};
    for (int k = 0; k < static_cast<int>(rows_per_side); ++k) before[k] = both_sides(c, k).before;
    return {point.normal,
            point.gap,
            point.radius,
            inverse_mass(source.sides[0]) + inverse_mass(source.sides[1]),
            ContactAxes<D>(point.normal).motion(before),
            last_force(source),
            bodies.time_step,
            solids.theta,
            bodies.closing_time,
            source.forebear != no_index
                ? drift_of(point.gap, last_points[source.forebear].foreseen_overlap, most_drift)
                : 0,
            source.is_ahead != 0,
            1,
            pairing(c)};
  }

  RIPRAP_KERNEL void write(Index c, const Approach<D>& at, const Rule<D>& rule, ContactForce<D> guess) const {
    DeformableContact<D> contact{};
    // The rows of meshed bodies come before those of slots.
    const Index* ends_rows = row_of_end + 2 * std::size_t{c};
    contact.rows[0] = smaller(ends_rows[0], ends_rows[1]);
    contact.rows[1] = larger(ends_rows[0], ends_rows[1]);
    const Index first_slot_row = rows.layout->group_count * group_rows;
    contact.slot = contact.rows[1] < first_slot_row
                       ? no_index
                       : rows.runs[(contact.rows[1] - first_slot_row) / rows_per_side].slot;
    contact.compliance = rule.normal.compliance;
    contact.friction[0] = rule.friction;
    contact.friction[1] = rule.rolling_friction;
    contact.friction[2] = rule.twisting_friction;
    contact.tension_limit = rule.tension_limit;
    contact.shear_limit = rule.shear_limit;
    contact.slip_compliance = rule.slip_compliance;
    contact.roll_compliances[0] = rule.roll_compliance;
    contact.roll_compliances[1] = rule.twist_compliance;
    contact.roll_limit = rule.roll_limit;
    contact.masses = masses(c, contact, true);

    if (contact.masses.of[0] == 0) guess = {};
    if (const ContactForce<D>& found = points[c].force; sources[c].solved != 0)
      guess = {found.push + (guess.pull - found.pull), guess.pull, found.slide, found.roll};
    const double h = bodies.time_step;
    pulls[c] = guess.pull;
    contact.pull = h * guess.pull;
    const ContactAxes<D> axes(at.normal);
    const RowValues<D> bias = axes.rows(rule.normal.bias, rule.slip_bias, rule.roll_bias);
    const RowValues<D> force = axes.rows(guess.push, guess.slide, guess.roll);
    for (int k = 0; k < static_cast<int>(rows_per_side); ++k) {
      contact.bias[k] = both_sides(c, k).free + bias[k];
      contact.impulses[0][k] = contact.impulses[1][k] = h * force[k];
      for (const Index first : contact.rows) {
        rows.impulses[first + k] = h * force[k] - (k == 0 ? contact.pull : 0);
        rows.speeds[1][first + k] = 0;
      }
    }
    rows.contacts[c] = contact;
  }

  [[nodiscard]] RIPRAP_KERNEL static bool is_idle(Index /*c*/, Index& /*count*/) { return false; }

  [[nodiscard]] RIPRAP_KERNEL Reading<D> read(Index c) const {
    ContactPoint<D>& point = points[c];
    const DeformableContact<D>& contact = rows.contacts[c];
    RowValues<D> impulse{};
    RowValues<D> after{};
    const ErrorSums error = rows_per_side == 1
                                ? residual<Friction::none>(c, impulse, after)
                                : (rows_per_side == D ? residual<Friction::sliding>(c, impulse, after)
                                                      : residual<Friction::rolling>(c, impulse, after));
    RowValues<D> before{};
    RowValues<D> driven{};
    for (int k = 0; k < static_cast<int>(rows_per_side); ++k) {
      RowSpeeds known = both_sides(c, k);
      before[k] = known.before;
      after[k] = after[k] - contact.bias[k] + known.free;
      if (contact.slot != no_index) driven[k] = known.driven_before + speeds[contact.rows[1] + k].free;
    }
    const double h = bodies.time_step;
    const ContactAxes<D> axes(point.normal);
    point.force = axes.force(impulse, pulls[c], h);
    openings[c] = 0.5 * h * after[0];
    point.foreseen_overlap = larger(-point.gap - bodies.closing_time * after[0], 0.0);
    return {{point.normal, point.gap, point.radius, axes.motion(before), axes.motion(after), point.force, h,
             solids.theta, inverse_mass(sources[c].sides[0]) + inverse_mass(sources[c].sides[1]), pairing(c)},
            axes.motion(driven),
            0,
            error,
            both_sides(c, 0).own_mobility,
            contact.compliance,
            point.branch(),
            larger(norm(point.branch()), point.radius),
            point.a};
  }

  [[nodiscard]] RIPRAP_KERNEL bool carries(Index c) const { return points[c].force.acts(); }
  [[nodiscard]] RIPRAP_KERNEL Carried<D> carried(Index c) const { return carried_by(points[c]); }
  [[nodiscard]] RIPRAP_KERNEL ContactSides<D> sides_of(Index c) const {
    const auto part = [&](SiteSource side) { return side.body == no_index ? side.part : Index{no_index}; };
    return {{part(sources[c].sides[0]), part(sources[c].sides[1])},
            {points[c].levers[0], points[c].levers[1]},
            points[c].point,
            points[c].radius};
  }

  [[nodiscard]] RIPRAP_KERNEL Index wall_end_count(Index /*w*/) const {
    return slot_sides.end - slot_sides.begin;
  }
  [[nodiscard]] RIPRAP_KERNEL Index wall_end(Index w, Index k) const {
    const Index side = slot_sides.begin + k;
    return slot_body[owners[side] - solids.count] == bodies.grain_count + w ? ends[side] : no_index;
  }

  RIPRAP_KERNEL void keep_loss(Index c, double loss) const { heat.losses[c] = loss; }
  [[nodiscard]] RIPRAP_KERNEL HeatEnds heat_ends(Index c) const {
    return {{heat_node(c, 0), heat_node(c, 1)}, sources[c].laws};
  }

  // A mesh has its own resistance, so a joint adds only that of one facet's width.
  [[nodiscard]] RIPRAP_KERNEL Bridge bridge(Index c) const {
    const double area = law(c).joint_area(history.next_row(c));
    return area > 0 ? Bridge{area, D == 2 ? area / heat.depth : square_root(area)} : Bridge{};
  }

 private:
  // On a mesh, the nearest.
  [[nodiscard]] RIPRAP_KERNEL Index heat_node(Index c, Index side) const {
    const SiteSource source = sources[c].sides[side];
    if (source.body == no_index) return bodies.id_of(source.part);
    const ContactRow<D>& row = placed_rows[row_of_end[2 * std::size_t{c} + side]];
    int nearest = 0;
    for (int k = 1; k < D; ++k) nearest = row.weights[k] > row.weights[nearest] ? k : nearest;
    return heat.first_mesh_node + solids.bodies[source.body].first_node + row.nodes[nearest];
  }

  [[nodiscard]] RIPRAP_KERNEL ContactForce<D> last_force(const PointSource<D>& source) const {
    if (source.joint.share > 0) return source.joint.start;
    return source.forebear != no_index ? last_points[source.forebear].force : ContactForce<D>{};
  }

  [[nodiscard]] RIPRAP_KERNEL Pairing<D> pairing(Index c) const {
    const auto spin = [&](SiteSource side) {
      return side.body != no_index ? frames[side.body].spin : bodies.spin_before(side.part);
    };
    const JointShare<D>& joint = sources[c].joint;
    return {0.5 * (spin(sources[c].sides[0]) + spin(sources[c].sides[1])),
            0,
            larger(norm(points[c].branch()), points[c].radius),
            joint.share,
            joint.size,
            joint.face,
            history.row_size > 0 && !law(c).is_joined(last_history(c)) ? mobility_among(c) : 1,
            joint.face > 0};
  }

  // As in Pairing, were the bodies rigid and unable to turn. The points that count touch when this one does.
  [[nodiscard]] RIPRAP_KERNEL double mobility_among(Index c) const {
    const ContactPoint<D>& own = points[c];
    const Index body = smaller(sources[c].sides[0].body, sources[c].sides[1].body);
    const double level = larger(own.gap, 0.0) + 1e-6 * own.radius;
    double sum = 0;
    for (Index side = first_not_before(0, slot_sides.begin, [&](Index k) { return owners[k] < body; });
         side < slot_sides.begin && owners[side] == body; ++side) {
      const ContactPoint<D>& other = points[ends[side] / 2];
      if (other.gap > level) continue;
      if (other.a == own.a && other.b == own.b) sum += dot(other.normal, own.normal);
      if (other.a == own.b && other.b == own.a) sum -= dot(other.normal, own.normal);
    }
    return larger(sum, 1.0);
  }

  [[nodiscard]] RIPRAP_KERNEL double inverse_mass(SiteSource side) const {
    return side.body != no_index ? solids.bodies[side.body].inverse_mass
                                 : bodies.inverse_mass(bodies.carrier_of(side.part));
  }

  [[nodiscard]] RIPRAP_KERNEL RowSpeeds both_sides(Index c, int k) const {
    const RowSpeeds& a = speeds[row_of_end[2 * std::size_t{c}] + k];
    const RowSpeeds& b = speeds[row_of_end[2 * std::size_t{c} + 1] + k];
    return {a.before + b.before, a.free + b.free, a.driven_before + b.driven_before,
            a.own_mobility + b.own_mobility, a.split_mobility + b.split_mobility};
  }

  [[nodiscard]] RIPRAP_KERNEL RowMasses masses(Index c, const DeformableContact<D>& contact,
                                               bool split) const {
    double mobilities[3]{};
    for (int k = 0; k < static_cast<int>(rows_per_side); ++k) {
      RowSpeeds sums = both_sides(c, k);
      double& mobility = mobilities[k == 0 ? 0 : (k < D ? 1 : 2)];
      mobility = larger(mobility, split ? sums.split_mobility : sums.own_mobility);
    }
    const double normal = mobilities[0] + contact.compliance;
    // Two sides that are both held along the normal pass no force.
    if (!(normal > 0)) return {};
    // The floor lets friction build up on a node that is driven along the surface.
    const double floor = 0.01 * normal;
    return {{1 / normal, 1 / larger(mobilities[1] + contact.slip_compliance, floor),
             1 / larger(mobilities[2] + contact.roll_compliances[0], floor),
             1 / larger(mobilities[2] + contact.roll_compliances[1], floor)},
            mobilities[0]};
  }

  // Also gives the impulses, and the speeds with their biases.
  template <Friction F>
  RIPRAP_KERNEL ErrorSums residual(Index c, RowValues<D>& impulses, RowValues<D>& biased) const {
    const DeformableContact<D>& contact = rows.contacts[c];
    Vec<row_count_at<D, F>> impulse{};
    auto now = rows.template speeds_of<F>(contact, slots, solved.bank, 0);
    for (int k = 0; k < impulse.size; ++k) {
      impulses[k] = impulse[k] = contact.impulses[solved.bank][k];
      biased[k] = now[k];
    }
    RowMasses whole = masses(c, contact, false);
    auto error = relax_deformable<F>(contact, whole, now, impulse) - impulse;
    return {whole.normal_mobility * dot(error, error), whole.normal_mobility * impulse[0] * impulse[0]};
  }
};

struct FirstIndex {
  Index value = no_index;

  RIPRAP_KERNEL void merge(const FirstIndex& other) { value = smaller(value, other.value); }
};

// Finds a point that is passing through its facet. Items: points.
template <int D>
struct FindSunkPoint {
  using Result = FirstIndex;

  const ContactPoint<D>* points;
  const PointSource<D>* sources;
  const double* openings;

  RIPRAP_KERNEL Result operator()(Index c) const {
    return {points[c].force.push > 0 && points[c].gap + 2 * openings[c] < 0.9 * sources[c].sink_gap
                ? c
                : no_index};
  }
};

}  // namespace riprap
