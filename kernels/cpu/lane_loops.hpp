// The loops of lane_calls.hpp, compiled once for each instruction set.
#pragma once

#include "kernels/contact/build.hpp"
#include "kernels/cpu/ball_lanes.hpp"
#include "kernels/cpu/lane_calls.hpp"
#include "kernels/cpu/point_lanes.hpp"
#include "kernels/laws/plain.hpp"

namespace riprap::cpu {

// Merges the fields of a sum by calling one function on each pair of them.
template <class Function>
struct AnyField {
  Function function;

  RIPRAP_KERNEL void add(auto& sum, auto& other) const { function(sum, other); }
  RIPRAP_KERNEL void most(auto& sum, auto& other) const { function(sum, other); }
  RIPRAP_KERNEL void least(auto& sum, auto& other) const { function(sum, other); }
};

template <class Format, class T>
class LaneLoops {
  static constexpr int D = Format::dimension;
  using Contacts =
      std::conditional_t<std::is_same_v<Format, RoundFormat<D>>, BallLanes<D, T>, PointLanes<D, T>>;
  using Sums = ContactSums<D, T>;
  static constexpr int count = Contacts::count;

 public:
  static LaneCalls<Format> calls() { return {build, audit_tile, tally}; }

 private:
  static void build(const Format& format, Range positions, typename LaneCalls<Format>::BuildOne other) {
    for (Index position = positions.begin; position < positions.end; position += count) {
      const LaneKinds kinds(format, position, count);
      if (kinds.plain != 0) build_contact<PlainLaws>(format, Contacts(format, position, kinds));
      for (unsigned lanes = kinds.other; lanes != 0; lanes &= lanes - 1)
        other(format, position + __builtin_ctz(lanes));
    }
  }

  // The tree of fixed_sum.hpp. Taken in the order of its leaves, few of its sums are held at once.
  static ContactSums<D> audit_tile(const Format& format, Index first,
                                   typename LaneCalls<Format>::AuditOne other) {
    if (first >= *format.position_end) return {};
    constexpr int levels = __builtin_ctz(team_size / count);
    alignas(Sums) std::byte room[(levels + 1) * sizeof(Sums)];
    auto* held = reinterpret_cast<Sums*>(room);
    int depth = 0;
    for (unsigned leaf = 0; leaf < 1U << levels; ++leaf) {
      Index vector = 0;
      RIPRAP_UNROLL
      for (int bit = 0; bit < levels; ++bit) vector |= (leaf >> bit & 1U) << (levels - 1 - bit);
      audit(format, first + vector * count, other, held[depth]);
      for (unsigned rest = leaf; rest % 2 == 1; rest /= 2, --depth) held[depth - 1].merge(held[depth]);
      ++depth;
    }
    ContactSums<D> members[count];
    for (int lane = 0; lane < count; ++lane) {
      each_field(
          members[lane], held[0], [&](auto& one, const T& wide) __attribute__((always_inline)) {
            one = static_cast<std::remove_reference_t<decltype(one)>>(wide[lane]);
          });
    }
    for (int half = count / 2; half > 0; half /= 2) {
      for (int m = 0; m < half; ++m) members[m].merge(members[m + half]);
    }
    return members[0];
  }

  RIPRAP_KERNEL static void audit(const Format& format, Index position,
                                  typename LaneCalls<Format>::AuditOne other, Sums& to) {
    const LaneKinds kinds(format, position, count);
    Sums none;
    if (kinds.plain == 0) {
      copy(none, to);
    } else {
      Sums found;
      audit_contact<PlainLaws>(format, Contacts(format, position, kinds), found);
      copy(found, to);
    }
    if (kinds.plain == (1U << count) - 1) return;
    if (kinds.plain != 0) {
      T is_plain{};
      for (int lane = 0; lane < count; ++lane) is_plain[lane] = kinds.is_plain(lane) ? 1 : 0;
      each_field(
          to, none, [&](T & sum, const T& nothing) __attribute__((always_inline)) {
            sum = is_plain > 0 ? sum : nothing;
          });
    }
    for (unsigned lanes = kinds.other; lanes != 0; lanes &= lanes - 1) {
      const int lane = __builtin_ctz(lanes);
      const ContactSums<D> one = other(format, position + lane);
      each_field(
          to, one, [&](T & wide, auto value) __attribute__((always_inline)) { wide[lane] = value; });
    }
  }

  static void tally(const TallySliceStress<Format>& kernel, Index ledger) {
    const Range positions = kernel.items_of(ledger);
    for (Index position = positions.begin; position < positions.end; position += count) {
      const LaneKinds kinds(kernel.format, position, count);
      if (kinds.plain == 0 || kinds.other != 0) {
        for (int lane = 0; lane < count && kinds.other != 0; ++lane) kernel.add(position + lane, ledger);
        continue;
      }
      // A contact that carries nothing adds zeros.
      auto all = kernel.crossing(Contacts(kernel.format, position, kinds));
      for (int lane = 0; lane < count && kinds.is_plain(lane); ++lane) {
        Slicing::Crossing<D> one{
            {}, all.low[lane], all.rise[lane], all.first[lane], all.last[lane], all.first_share[lane]};
        RIPRAP_UNROLL
        for (int i = 0; i < D * D; ++i) one.moment[i] = all.moment[i][lane];
        kernel.slicing.add(one, kernel.sums_of(ledger));
      }
    }
  }

  template <class Sum, class Other, class Function>
  RIPRAP_KERNEL static void each_field(Sum& sum, Other& other, const Function& function) {
    Sums::pair_fields(sum, other, AnyField<Function>{function});
  }

  // Field by field, so that `from` can stay in registers.
  RIPRAP_KERNEL static void copy(Sums& from, Sums& to) {
    each_field(
        to, from, [](T & field, const T& value) __attribute__((always_inline)) { field = value; });
  }
};

}  // namespace riprap::cpu
