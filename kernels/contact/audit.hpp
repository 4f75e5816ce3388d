// Checks the solver's answer against the contact laws, and takes the step's sums from it.
#pragma once

#include "kernels/contact/error_signs.hpp"

namespace riprap {

template <int D, class T = double>
struct ContactSums {
  ErrorSumsOf<T> residual;
  ErrorSignsOf<T> signs;
  ContactWorkOf<T> work;
  Vec<D * D, T> moment{};  // [i * D + j]: force_i * branch_j, positive in compression
  T push_moment{};         // push * branch, the scale against which rest is judged
  T max_overlap{};
  Counter<T> contacts{};
  Counter<T> non_finite_id = Counter<T>{} + Index{no_index};

  template <class Sum, class Other, class Merge>
  RIPRAP_KERNEL static void pair_fields(Sum& sum, Other& other, const Merge& merge) {
    ErrorSums::pair_fields(sum.residual, other.residual, merge);
    ErrorSigns::pair_fields(sum.signs, other.signs, merge);
    ContactWork::pair_fields(sum.work, other.work, merge);
    RIPRAP_UNROLL
    for (int i = 0; i < D * D; ++i) merge.add(sum.moment[i], other.moment[i]);
    merge.add(sum.push_moment, other.push_moment);
    merge.most(sum.max_overlap, other.max_overlap);
    merge.add(sum.contacts, other.contacts);
    merge.least(sum.non_finite_id, other.non_finite_id);
  }
  RIPRAP_KERNEL void merge(const ContactSums& other) { pair_fields(*this, other, MergeFields{}); }
};

// `c` is a contact's number, or several contacts in lanes.
template <class Laws, class Format, class Contact, int D, class T>
RIPRAP_KERNEL void audit_contact(const Format& format, const Contact& c, ContactSums<D, T>& sums) {
  Reading<D, T> reading = format.read(c);
  const ContactForce<D, T>& force = reading.step.force;
  RelativeMotion<D, T> travel = reading.step.travel();
  const RelativeMotion<D, T>& imposed = reading.imposed;

  AccountOf<T> account{ContactWorkOf<T>(), larger(-reading.step.gap_after(), T{}), force.push};
  account.work.by_drives =
      reading.drive_work -
      0.5 * reading.step.time_step *
          (force.normal() * imposed.normal + dot(force.slide, imposed.slip) + dot(force.roll, imposed.roll));
  account.work.by_cohesion = -force.pull * travel.normal;
  account.work.lost_in_normal = -force.push * travel.normal;
  account.work.lost_in_sliding = -dot(force.slide, travel.slip);
  account.work.lost_in_rolling = -dot(force.roll, travel.roll);
  const LawParameters& law = format.law(c);
  Laws::template settle<Format::takes_tangent>(law, reading.step, format.last_history(c),
                                               format.next_history(c), account);

  if (format.heat.losses != nullptr) format.keep_loss(c, account.work.lost());
  sums.contacts = Counter<T>{} + 1;
  sums.residual = reading.residual;
  sums.signs = signs_of(law, reading, account);
  if (format.solved.acceleration >= 0) sums.signs.haste = haste_of(reading, format.solved.acceleration);
  sums.work = account.work;
  sums.moment = outer(force.on_a(reading.step.normal), reading.branch);
  sums.push_moment = account.load * reading.length;
  sums.max_overlap = account.overlap;
  T all = sums.residual.change + sums.residual.size + sums.work.lost_in_normal;
  sums.non_finite_id = magnitude(all) < double{infinity} ? Counter<T>{} + Index{no_index} : reading.id;
}

// Items: the format's. It may run several times in a step.
template <class Format, class Laws>
struct AuditRows {
  static constexpr Index weight = Format::weight;
  using Result = ContactSums<Format::dimension>;

  Format format;

  RIPRAP_KERNEL Result operator()(Index item) const {
    Result sums;
    const Index c = format.contact_at(item);
    if (c != no_index && !format.is_idle(c, sums.contacts)) audit_contact<Laws>(format, c, sums);
    return sums;
  }
};

}  // namespace riprap
