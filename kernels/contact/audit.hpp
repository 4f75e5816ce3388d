// Checks the solver's answer against the contact laws, and takes the step's sums from it.
#pragma once

#include "kernels/contact/format.hpp"

namespace riprap {

template <int D>
struct ContactSums {
  ErrorSums residual;
  ContactWork work;
  Vec<D * D> moment{};     // [i * D + j]: force_i * branch_j, positive in compression
  double push_moment = 0;  // push * branch, the scale against which rest is judged
  double max_overlap = 0;
  Index contacts = 0;
  Index non_finite_id = no_index;

  RIPRAP_KERNEL void merge(const ContactSums& other) {
    residual.merge(other.residual);
    work.merge(other.work);
    moment += other.moment;
    push_moment += other.push_moment;
    max_overlap = larger(max_overlap, other.max_overlap);
    contacts += other.contacts;
    non_finite_id = smaller(non_finite_id, other.non_finite_id);
  }
};

// Items: the format's contacts. It may run several times in a step.
template <class Format, class Laws>
struct AuditRows {
  static constexpr int D = Format::dimension;
  static constexpr Index weight = Format::weight;
  using Result = ContactSums<D>;

  Format format;

  RIPRAP_KERNEL Result operator()(Index c) const {
    Result sums;
    if (format.is_idle(c, sums.contacts)) return sums;
    Reading<D> reading = format.read(c);
    const ContactForce<D>& force = reading.step.force;
    RelativeMotion<D> travel = reading.step.travel();
    const RelativeMotion<D>& imposed = reading.imposed;

    Account account{{}, larger(-reading.step.gap_after(), 0.0), force.push};
    account.work.by_drives =
        reading.drive_work - 0.5 * reading.step.time_step *
                                 (force.normal() * imposed.normal + dot(force.slide, imposed.slip) +
                                  dot(force.roll, imposed.roll));
    account.work.by_cohesion = -force.pull * travel.normal;
    account.work.lost_in_normal = -force.push * travel.normal;
    account.work.lost_in_sliding = -dot(force.slide, travel.slip);
    account.work.lost_in_rolling = -dot(force.roll, travel.roll);
    Laws::template settle<Format::takes_tangent>(format.law(c), reading.step, format.last_history(c),
                                                 format.history.next_row(c), account);

    sums.contacts = 1;
    sums.residual = reading.residual;
    sums.work = account.work;
    sums.moment = outer(force.on_a(reading.step.normal), reading.branch);
    sums.push_moment = account.load * reading.length;
    sums.max_overlap = account.overlap;
    if (!is_finite(sums.residual.change + sums.residual.size + sums.work.lost_in_normal))
      sums.non_finite_id = reading.id;
    return sums;
  }
};

}  // namespace riprap
