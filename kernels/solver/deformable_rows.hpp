// The Deformable format: contacts with meshed bodies. A sweep solves them all at once, after the others, and
// then passes their impulses on to the bodies. Each contact of a meshed body acts on all its others, so
// colours would not help.
#pragma once

#include "kernels/core/four.hpp"
#include "kernels/solver/control.hpp"
#include "kernels/solver/round_rows.hpp"
#include "kernels/solver/slot.hpp"

namespace riprap {

template <int D>
constexpr int rows_for(Friction level) {
  return level == Friction::rolling ? most_rows<D> : 1 + (D - 1) * static_cast<int>(level);
}

template <int D, Friction F>
inline constexpr int row_count_at = rows_for<D>(F);

template <int D>
struct ContactRow {
  Vec<D> direction;
  Spin<D> turn;  // lever x direction: in a meshed body's own axes, or as Bodies::turn_of gives it
  Vec<D> reference_direction;
  Spin<D> reference_turn;
  Index nodes[D];  // counted within the shape
  Vec<D> weights;
};

inline constexpr Index group_rows = 4;

// Four rows of a body's matrix, stored column by column.
struct RowGroup {
  Index first_column;
  Index first_row;  // of the body
  Index row_count;
};

// One for each side that is on a slot. The first on each slot does the work for all.
struct SlotRun {
  Index slot;
  Index side_count;
};

// Of the normal, sliding, rolling and twist.
struct RowMasses {
  double of[4];
  double normal_mobility;
};

template <int D>
struct DeformableContact {
  Index rows[2];  // a meshed body's first
  Index slot;     // of the second side, or no_index
  RowMasses masses;
  double compliance;
  double friction[3];  // sliding, rolling, twist
  double tension_limit;
  double shear_limit;
  double slip_compliance;
  double roll_compliances[2];  // rolling, twist
  double roll_limit;
  double pull;  // the impulse of cohesion
  double bias[most_rows<D>];
  double impulses[2][most_rows<D>];  // two banks, as for rigid contacts
};

// Lives in device memory, like SweepLayout.
struct DeformableLayout {
  Index contact_count;
  Index group_count;
  Index run_count;
};

// The contact's law, with these speeds and each direction's own mass. Its fixed point is exact Coulomb
// friction, however the directions couple.
template <Friction F, int D>
RIPRAP_KERNEL Vec<row_count_at<D, F>> relax_deformable(const DeformableContact<D>& contact,
                                                       const RowMasses& masses,
                                                       const Vec<row_count_at<D, F>>& speeds,
                                                       const Vec<row_count_at<D, F>>& old) {
  Vec<row_count_at<D, F>> next{};
  next[0] =
      larger(old[0] - masses.of[0] * (speeds[0] + contact.compliance * old[0]), 0 - contact.tension_limit);
  RIPRAP_UNROLL
  for (int kind = 0; kind < static_cast<int>(F); ++kind) {
    const int first = 1 + kind * (D - 1);
    Vec<D - 1> wanted{};
    const double compliance = kind == 0 ? contact.slip_compliance : contact.roll_compliances[0];
    RIPRAP_UNROLL
    for (int k = 0; k < D - 1; ++k)
      wanted[k] = old[first + k] - masses.of[kind + 1] * (speeds[first + k] + compliance * old[first + k]);
    wanted = clamp_length(wanted, contact.friction[kind] * larger(next[0], 0.0) +
                                      (kind == 0 ? contact.shear_limit : contact.roll_limit));
    RIPRAP_UNROLL
    for (int k = 0; k < D - 1; ++k) next[first + k] = wanted[k];
  }
  if constexpr (D == 3 && F == Friction::rolling)
    next[5] =
        clamp_length(Vec<1>{{old[5] - masses.of[3] * (speeds[5] + contact.roll_compliances[1] * old[5])}},
                     contact.friction[2] * larger(next[0], 0.0) + contact.roll_limit)[0];
  return next;
}

template <int D>
struct DeformableRows {
  DeformableContact<D>* contacts;
  const ContactRow<D>* rows;
  const RowGroup* groups;
  const double* mobilities;
  const SlotRun* runs;
  double* impulses;                // of each row: all of it on a meshed body, and its last change on a slot
  double* speeds[2];               // that those impulses give the rows of meshed bodies, in two banks
  const DeformableLayout* layout;  // null if the scene has no meshes
  Index size_bound;                // about the number of contacts
  double rim_mobility;             // as in Bodies

  [[nodiscard]] RIPRAP_KERNEL const double* speeds_in(int bank) const {
    return bank == 0 ? speeds[0] : speeds[1];
  }

  // Of both sides together, a step of momentum ahead.
  template <Friction F>
  [[nodiscard]] RIPRAP_KERNEL Vec<row_count_at<D, F>> speeds_of(const DeformableContact<D>& contact,
                                                                const Slot<D>* slots, int bank,
                                                                double momentum) const {
    const double* now = speeds_in(bank);
    const double* last = speeds_in(1 - bank);
    Vec<row_count_at<D, F>> sums{};
    RIPRAP_UNROLL
    for (int k = 0; k < (row_count_at<D, F>); ++k) {
      const Index one = contact.rows[0] + k;
      const Index other = contact.rows[1] + k;
      sums[k] = contact.bias[k] + step_ahead(now[one], last[one], momentum);
      sums[k] += contact.slot == no_index ? step_ahead(now[other], last[other], momentum)
                                          : dot(rows[other].direction, slots[contact.slot].velocity) +
                                                dot(rows[other].turn, slots[contact.slot].rim_spin);
    }
    return sums;
  }

  template <Friction F>
  RIPRAP_KERNEL ErrorSums update(Index t, const Slot<D>* slots, int bank, int next_bank,
                                 double momentum) const {
    DeformableContact<D>& contact = contacts[t];
    Vec<row_count_at<D, F>> old{};
    RIPRAP_UNROLL
    for (int k = 0; k < (row_count_at<D, F>); ++k)
      old[k] = step_ahead(contact.impulses[bank][k], contact.impulses[1 - bank][k], momentum);
    Vec<row_count_at<D, F>> next =
        relax_deformable<F>(contact, contact.masses, speeds_of<F>(contact, slots, bank, momentum), old);
    Vec<row_count_at<D, F>> change = next - old;
    RIPRAP_UNROLL
    for (int k = 0; k < (row_count_at<D, F>); ++k) {
      contact.impulses[next_bank][k] = next[k];
      const double whole = k == 0 ? next[k] - contact.pull : next[k];
      impulses[contact.rows[0] + k] = whole;
      impulses[contact.rows[1] + k] = contact.slot == no_index ? whole : change[k];
    }
    return {contact.masses.normal_mobility * dot(change, change),
            contact.masses.normal_mobility * (next[0] * next[0])};
  }

  [[nodiscard]] RIPRAP_KERNEL Index spread_count() const { return layout->group_count + layout->run_count; }

  template <Friction F>
  RIPRAP_KERNEL void spread(Index item, Slot<D>* slots, int next_bank) const {
    if (item < layout->group_count) return multiply_group(item, next_bank == 0 ? speeds[0] : speeds[1]);
    const SlotRun run = runs[item - layout->group_count];
    if (run.side_count == 0) return;
    const Index first = layout->group_count * group_rows + (item - layout->group_count) * row_count_at<D, F>;
    Vec<D> linear{};
    Spin<D> angular{};
    for (Index row = first; row < first + run.side_count * row_count_at<D, F>; ++row) {
      linear += impulses[row] * rows[row].direction;
      angular += impulses[row] * rows[row].turn;
    }
    Slot<D>& slot = slots[run.slot];
    slot.velocity += slot.inverse_mass * linear;
    slot.rim_spin += (rim_mobility * slot.inverse_mass) * angular;
  }

  bool operator==(const DeformableRows&) const = default;

 private:
  RIPRAP_KERNEL void multiply_group(Index g, double* to) const {
    const RowGroup group = groups[g];
    const double* column = mobilities + std::size_t{group.first_column} * group_rows;
    const double* factors = impulses + group.first_row;
    Four sums = 0.0;
    for (Index j = 0; j < group.row_count; ++j, column += group_rows) sums += factors[j] * four_at(column);
    store(sums, to + std::size_t{g} * group_rows);
  }
};

}  // namespace riprap
