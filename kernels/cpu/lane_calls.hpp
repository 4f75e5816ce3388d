// Builds, audits and tallies the plain contacts of a scheduled format a vector at a time, with the bits that
// they get one by one.
#pragma once

#include "kernels/contact/audit.hpp"
#include "kernels/contact/scheduled_format.hpp"
#include "kernels/contact/tallies.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap::cpu {

template <class Format>
inline constexpr bool has_lanes = std::is_base_of_v<ScheduledFormat<Format::dimension>, Format>;

// Each takes positions from a multiple of eight on. Only the program knows all laws, so it passes what to do
// with any `other` contact.
template <class Format>
struct LaneCalls {
  using Sums = ContactSums<Format::dimension>;
  using BuildOne = void (*)(const Format&, Index position);
  using AuditOne = Sums (*)(const Format&, Index position);

  void (*build)(const Format&, Range positions, BuildOne other);
  Sums (*audit_tile)(const Format&, Index first, AuditOne other);
  void (*tally)(const TallySliceStress<Format>&, Index ledger);
};

template <class Format>
LaneCalls<Format> lane_calls_avx2();
template <class Format>
LaneCalls<Format> lane_calls_avx512();

// Nothing where the contacts are better taken one by one.
template <class Format>
std::optional<LaneCalls<Format>> lane_calls([[maybe_unused]] const Device& device,
                                            [[maybe_unused]] const Format& format) {
#ifdef __x86_64__
  if (device.backend() != Backend::cpu || !format.suits_lanes) return std::nullopt;
  const InstructionSet set = static_cast<const CpuDevice&>(device).instructions();
  if (set == InstructionSet::avx512) return lane_calls_avx512<Format>();
  if (set == InstructionSet::avx2) return lane_calls_avx2<Format>();
#endif
  return std::nullopt;
}

}  // namespace riprap::cpu
