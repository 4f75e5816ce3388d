// Neighbouring positions of the store, as one vector of contacts.
//
// A lane is `plain` if its format can take it in a vector, under the vector's one law. The others repeat a
// plain lane, so that their arithmetic is harmless, and their contacts are then taken one by one.
#pragma once

#include <algorithm>
#include <cstddef>

#include "kernels/contact/scheduled_format.hpp"
#include "kernels/cpu/lanes.hpp"
#include "kernels/cpu/sweep_team.hpp"

namespace riprap::cpu {

// One bit a lane.
struct LaneKinds {
  unsigned plain = 0;
  unsigned other = 0;  // the rest hold no contact
  const LawParameters* law = nullptr;

  template <class Format>
  RIPRAP_KERNEL LaneKinds(const Format& format, Index position, int count) {
    if (position >= *format.position_end) return;
    if constexpr (requires { format.fetch_later(position); }) {
      for (int lane = 0; lane < count; ++lane) format.fetch_later(position + lane);
    }
    // A batch's contacts come before its gap.
    for (int lane = 0; lane < count && format.contacts[position + lane] != no_index; ++lane) {
      const LawParameters* own = format.law_for_lanes(format.contacts[position + lane]);
      if (law == nullptr && own != nullptr && own->is_plain()) law = own;
      if (own != nullptr && own == law) {
        plain |= 1U << lane;
      } else {
        other |= 1U << lane;
      }
    }
  }

  [[nodiscard]] RIPRAP_KERNEL bool is_plain(int lane) const { return (plain >> lane & 1U) != 0; }
};

// What the lanes of both formats share.
template <int D, class T>
class ContactLanes {
  using Lanes = VectorLanes<T>;

 public:
  static constexpr int count = Lanes::count;
  static constexpr Index number = 0;  // they have no history

  // Some lane must be plain.
  RIPRAP_KERNEL ContactLanes(const ScheduledFormat<D>& format, Index position, const LaneKinds& kinds)
      : format_(format), kinds_(kinds), position_(position) {
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane)
      positions_[lane] = position + (kinds.is_plain(lane) ? lane : __builtin_ctz(kinds.plain));
  }

  [[nodiscard]] RIPRAP_KERNEL const LawParameters& law() const { return *kinds_.law; }

  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D, T> record() const {
    const ContactStore<D>& store = format_.rows.store;
    return store.template record<T>(position_, store.features.level, cpu_block_width<double>);
  }
  [[nodiscard]] RIPRAP_KERNEL Motion<D, T> motion() const {
    SlotPair sides[count];
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) sides[lane] = format_.rows.store.slots[positions_[lane]];
    return Lanes::template gather<Friction::rolling>(format_.rows.slots, sides);
  }
  [[nodiscard]] RIPRAP_KERNEL T split_inverse_mass(Index side) const {
    T inverse{};
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) {
      const SlotPair sides = format_.rows.store.slots[positions_[lane]];
      inverse[lane] = slot_at(format_.rows.slots, side == 0 ? sides.a : sides.b).inverse_mass;
    }
    return inverse;
  }

  // For arrays with an entry for each contact.
  [[nodiscard]] RIPRAP_KERNEL T get(const double* values) const {
    T value{};
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) value[lane] = values[contact_of(lane)];
    return value;
  }
  RIPRAP_KERNEL void put(T value, double* values) const {
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) {
      if (is_plain(lane)) values[contact_of(lane)] = value[lane];
    }
  }

 protected:
  [[nodiscard]] RIPRAP_KERNEL Index contact_of(int lane) const { return format_.contacts[positions_[lane]]; }
  // A lane that repeats another has read a record that is not that one's, so it must write nowhere.
  [[nodiscard]] RIPRAP_KERNEL bool is_plain(int lane) const { return kinds_.is_plain(lane); }
  [[nodiscard]] RIPRAP_KERNEL const Bodies<D>& bodies() const { return format_.bodies; }

  // Records of doubles, four at a time. The compiler drops the columns that are not used.
  template <class Record, int N = sizeof(Record) / sizeof(double)>
  RIPRAP_KERNEL static Vec<N, T> columns_of(const Record* const (&records)[count]) {
    constexpr int width = std::min(N, 4);
    Vec<N, T> numbers;
    RIPRAP_UNROLL
    for (int quad = 0; quad < (N + 3) / 4; ++quad) {
      const int first = smaller(4 * quad, N - width);
      typename Lanes::Rows rows{};
      RIPRAP_UNROLL
      for (int lane = 0; lane < count; ++lane) {
        const double* from = reinterpret_cast<const double*>(records[lane]) + first;
        if constexpr (width == 4) {
          __builtin_memcpy(&rows[lane], from, sizeof(Quad));
        } else {
          static_assert(width == 2);
          rows[lane] = Quad{from[0], from[1]};
        }
      }
      Square<T> columns = Lanes::columns_of(rows);
      RIPRAP_UNROLL
      for (int i = 0; i < width; ++i) {
        if (first + i >= 4 * quad) numbers[first + i] = columns[i];
      }
    }
    return numbers;
  }

  template <int Size, int N>
  RIPRAP_KERNEL static Vec<Size, T> part(const Vec<N, T>& numbers, std::size_t offset) {
    Vec<Size, T> v;
    for (int i = 0; i < Size; ++i) v[i] = numbers[static_cast<int>(offset / sizeof(double)) + i];
    return v;
  }

 private:
  const ScheduledFormat<D>& format_;
  LaneKinds kinds_;
  Index position_;
  Index positions_[count];  // that the lanes read
};

}  // namespace riprap::cpu
