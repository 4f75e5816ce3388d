#include "kernels/launch/law_calls.hpp"

#include "kernels/contact/build.hpp"
#include "kernels/contact/deformable_format.hpp"
#include "kernels/contact/rigid_format.hpp"
#include "kernels/contact/round_format.hpp"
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
          OfLaw::fault,
          OfLaw::range,
          [](const LawParameters& law, double gap, double radius, const double* row) {
            return OfLaw::energy(law, gap, radius, Recalled<OfLaw::history_size>(row, law.law).values);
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
  if (law >= 0) return named_laws()[static_cast<std::size_t>(law)];
  return law == sticking_law ? sticking : (law == rebounding_law ? rebounding : bond);
}

template <class Format>
void build_rows(Device& device, Index count, const Format& format) {
  for_each(device, count, BuildRows<Format, Laws>{format});
}

template <class Format>
ContactSums<Format::dimension> audit_rows(Device& device, Index count, const Format& format) {
  return reduce(device, count, AuditRows<Format, Laws>{format});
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
