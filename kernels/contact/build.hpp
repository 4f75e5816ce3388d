// Gives each contact its law, as rows for the solver.
#pragma once

#include "kernels/bodies/heat.hpp"
#include "kernels/contact/format.hpp"

namespace riprap {

// Where the sweeps start from: the last step's force, with `push` the normal row's unknown.
template <int D, class T>
RIPRAP_KERNEL ContactForce<D, T> starting_force(const Rule<D, T>& rule, const ContactForce<D, T>& last,
                                                double time_step) {
  T pull = rule.normal.pull;
  return {larger(last.push + (pull - last.pull), in_every_lane<T>(0 - rule.tension_limit / time_step)), pull,
          last.slide, last.roll};
}

// `c` is a contact's number, or several contacts in lanes.
template <class Laws, class Format, class Contact>
RIPRAP_KERNEL void build_contact(const Format& format, const Contact& c) {
  format.lay_out(c);
  if constexpr (std::is_same_v<Contact, Index>) {
    const ContactHeat& heat = format.heat;
    if (heat.heated_laws != nullptr)
      heat.heated_laws[c] = heat.heated(format.bodies.laws, format.heat_ends(c));
  }
  auto at = format.approach(c);
  auto rule = Laws::template rule<Format::takes_tangent>(format.law(c), at, format.last_history(c));
  format.write(c, at, rule, starting_force(rule, at.last, at.time_step));
}

// Items: the format's.
template <class Format, class Laws>
struct BuildRows {
  static constexpr Index weight = Format::weight;

  Format format;

  RIPRAP_KERNEL void operator()(Index item) const {
    if (const Index c = format.contact_at(item); c != no_index) build_contact<Laws>(format, c);
  }
};

}  // namespace riprap
