#include "kernels/launch/law_calls.hpp"

#include "kernels/contact/build.hpp"
#include "kernels/contact/deformable_format.hpp"
#include "kernels/contact/rigid_format.hpp"
#include "kernels/contact/round_format.hpp"
#include "kernels/cpu/lane_calls.hpp"
#include "kernels/launch/launch.hpp"
#include "kernels/laws/catalogue.hpp"
#include "laws.hpp"

namespace riprap {

namespace {

template <class OfLaw>
LawEntry entry_of(const char* name) {
  static_assert(OfLaw::keys.size() <= most_law_keys);
  return {name,
          OfLaw::keys,
          OfLaw::history_size,
          OfLaw::elasticity,
          OfLaw::takes_restitution,
          OfLaw::is_compliant,
          shapes_tangent<OfLaw>,
          OfLaw::suits_round_rows,
          OfLaw::damped_power,
          OfLaw::fault,
          OfLaw::range,
          [](const LawParameters& law, double gap, double radius, const double* row) {
            const Recalled<OfLaw::history_size> history(row, law.is_joined(row) ? law.joint.law : law.law);
            return OfLaw::energy(law, gap, radius, history.values);
          }};
}

template <class... Named>
std::vector<LawEntry> entries_of(LawList<Named...> /*list*/) {
  return {entry_of<Named>(Named::name)...};
}

}  // namespace

const std::vector<LawEntry>& named_laws() {
  static const std::vector<LawEntry> entries = entries_of(Laws{});
  return entries;
}

const LawEntry& law_entry(int law) {
  static const LawEntry sticking = entry_of<StickingLaw>("sticking");
  static const LawEntry rebounding = entry_of<ReboundingLaw>("rebounding");
  static const LawEntry bond = entry_of<BondLaw>("bond");
  static const LawEntry cement = entry_of<CementLaw>("cement");
  static const LawEntry cohesive_zone = entry_of<CohesiveZoneLaw>("cohesive_zone");
  if (law == cement_law) return cement;
  if (law == cohesive_zone_law) return cohesive_zone;
  if (law >= 0) return named_laws()[static_cast<std::size_t>(law)];
  return law == sticking_law ? sticking : (law == rebounding_law ? rebounding : bond);
}

template <class Format>
void build_rows(Device& device, Index count, const Format& format) {
  using Kernel = BuildRows<Format, Laws>;
  if constexpr (cpu::has_lanes<Format>) {
    if (const auto calls = cpu::lane_calls(device, format)) {
      return cpu::parallel_for<Kernel>(device, count, groups_of(team_size, count), [&](Index tile) {
        calls->build(
            format, {tile * team_size, (tile + 1) * team_size},
            [](const Format& own, Index position) { build_contact<Laws>(own, own.contacts[position]); });
      });
    }
  }
  for_each(device, count, Kernel{format});
}

template <class Format>
ContactSums<Format::dimension> audit_rows(Device& device, Index count, const Format& format) {
  using Kernel = AuditRows<Format, Laws>;
  if constexpr (cpu::has_lanes<Format>) {
    if (const auto calls = cpu::lane_calls(device, format)) {
      return cpu::reduce_tiles<Kernel>(device, count, [&](Index first) {
        return calls->audit_tile(format, first, [](const Format& own, Index position) {
          typename Kernel::Result sums;
          audit_contact<Laws>(own, own.contacts[position], sums);
          return sums;
        });
      });
    }
  }
  return reduce(device, count, Kernel{format});
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type.
#define RIPRAP_INSTANTIATE_LAW_CALLS(Format)               \
  template void build_rows(Device&, Index, const Format&); \
  template ContactSums<Format::dimension> audit_rows(Device&, Index, const Format&)
// NOLINTEND(bugprone-macro-parentheses)
RIPRAP_INSTANTIATE_LAW_CALLS(RoundFormat<2>);
RIPRAP_INSTANTIATE_LAW_CALLS(RoundFormat<3>);
RIPRAP_INSTANTIATE_LAW_CALLS(RigidFormat<2>);
RIPRAP_INSTANTIATE_LAW_CALLS(RigidFormat<3>);
RIPRAP_INSTANTIATE_LAW_CALLS(DeformableFormat<2>);
RIPRAP_INSTANTIATE_LAW_CALLS(DeformableFormat<3>);

}  // namespace riprap
