// Gives each contact its law, as rows for the solver.
#pragma once

#include "kernels/contact/format.hpp"

namespace riprap {

// Where the sweeps start from: the last step's force, with `push` the normal row's unknown.
template <int D>
RIPRAP_KERNEL ContactForce<D> starting_force(const Rule<D>& rule, const ContactForce<D>& last,
                                             double time_step) {
  const double pull = rule.normal.pull;
  return {larger(last.push + (pull - last.pull), 0 - rule.tension_limit / time_step), pull, last.slide,
          last.roll};
}

// Items: the format's contacts.
template <class Format, class Laws>
struct BuildRows {
  static constexpr Index weight = Format::weight;

  Format format;

  RIPRAP_KERNEL void operator()(Index c) const {
    format.history.forget(c);
    if (!format.lay_out(c)) return;
    auto at = format.approach(c);
    Rule<Format::dimension> rule =
        Laws::template rule<Format::takes_tangent>(format.law(c), at, format.last_history(c));
    format.write(c, at, rule, starting_force(rule, at.last, at.time_step));
  }
};

}  // namespace riprap
