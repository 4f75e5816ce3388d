// Contacts in memory: blocks of `width` contacts, field by field, so that the lanes of a vector or the
// threads of a warp read neighbouring addresses. A block ends after the last field its stage needs.
#pragma once

#include "kernels/solve/contact.hpp"
#include "kernels/solve/slot.hpp"

namespace riprap {

template <int D>
struct Field {
  static constexpr int tangent = spin_size<D>;

  static constexpr int normal = 0;
  static constexpr int bias = normal + D;
  static constexpr int compliance = bias + 1;
  static constexpr int normal_mass = compliance + 1;
  static constexpr int push = normal_mass + 1;
  static constexpr int last_push = push + 1;

  static constexpr int friction = last_push + 1;
  static constexpr int slide_mass = friction + 1;
  static constexpr int slide = slide_mass + 1;
  static constexpr int last_slide = slide + tangent;

  static constexpr int slip_offset = last_slide + tangent;

  static constexpr int rolling_friction = slip_offset + tangent;
  static constexpr int roll_mass = rolling_friction + 1;
  static constexpr int roll_lever_a = roll_mass + 1;
  static constexpr int roll_coupling = roll_lever_a + 1;
  static constexpr int roll_offset = roll_coupling + 1;
  static constexpr int roll = roll_offset + tangent;
  static constexpr int last_roll = roll + tangent;
  static constexpr int end = last_roll + tangent;

  static constexpr Index count(Friction level, bool has_offsets) {
    if (level == Friction::none) return friction;
    if (level == Friction::sliding) return has_offsets ? rolling_friction : slip_offset;
    return end;
  }
};

// The fields of one contact, or of as many neighbouring contacts as T has lanes.
template <int D, class T = double>
struct ContactRecord {
  using At = Field<D>;

  double* first_field;
  Index width;
  bool has_offsets;

  [[nodiscard]] RIPRAP_KERNEL T& operator[](int field) const {
    return *reinterpret_cast<T*>(first_field + static_cast<std::size_t>(field) * width);
  }

  template <int N>
  RIPRAP_KERNEL void read(int field, Vec<N, T>& v) const {
    for (int i = 0; i < N; ++i) v[i] = (*this)[field + i];
  }

  template <int N>
  RIPRAP_KERNEL void write(int field, const Vec<N, T>& v) const {
    for (int i = 0; i < N; ++i) (*this)[field + i] = v[i];
  }

  [[nodiscard]] RIPRAP_KERNEL Contact<D, T> contact(Friction level) const {
    Contact<D, T> c{};
    read(At::normal, c.normal);
    c.bias = (*this)[At::bias];
    c.compliance = (*this)[At::compliance];
    c.normal_mass = (*this)[At::normal_mass];
    if (level == Friction::none) return c;
    c.friction = (*this)[At::friction];
    c.slide_mass = (*this)[At::slide_mass];
    if (has_offsets) read(At::slip_offset, c.slip_offset);
    if (level == Friction::sliding) return c;
    c.rolling_friction = (*this)[At::rolling_friction];
    c.roll_mass = (*this)[At::roll_mass];
    c.roll_lever_a = (*this)[At::roll_lever_a];
    c.roll_coupling = (*this)[At::roll_coupling];
    read(At::roll_offset, c.roll_offset);
    return c;
  }

  RIPRAP_KERNEL void set_contact(Friction level, const Contact<D, T>& c) const {
    write(At::normal, c.normal);
    (*this)[At::bias] = c.bias;
    (*this)[At::compliance] = c.compliance;
    (*this)[At::normal_mass] = c.normal_mass;
    if (level == Friction::none) return;
    (*this)[At::friction] = c.friction;
    (*this)[At::slide_mass] = c.slide_mass;
    if (has_offsets) write(At::slip_offset, c.slip_offset);
    if (level == Friction::sliding) return;
    (*this)[At::rolling_friction] = c.rolling_friction;
    (*this)[At::roll_mass] = c.roll_mass;
    (*this)[At::roll_lever_a] = c.roll_lever_a;
    (*this)[At::roll_coupling] = c.roll_coupling;
    write(At::roll_offset, c.roll_offset);
  }

  // `last` selects the impulse of the sweep before, which momentum needs.
  [[nodiscard]] RIPRAP_KERNEL Impulse<D, T> impulse(Friction level, bool last = false) const {
    Impulse<D, T> p{};
    p.push = (*this)[last ? At::last_push : At::push];
    if (level >= Friction::sliding) read(last ? At::last_slide : At::slide, p.slide);
    if (level == Friction::rolling) read(last ? At::last_roll : At::roll, p.roll);
    return p;
  }

  RIPRAP_KERNEL void set_impulse(Friction level, const Impulse<D, T>& p, bool last = false) const {
    (*this)[last ? At::last_push : At::push] = p.push;
    if (level >= Friction::sliding) write(last ? At::last_slide : At::slide, p.slide);
    if (level == Friction::rolling) write(last ? At::last_roll : At::roll, p.roll);
  }
};

template <int D>
struct ContactStore {
  double* fields;  // [block][field][width]
  SlotPair* slots;
  Index width;  // a power of two
  Index field_count;
  Friction level;
  bool has_offsets;

  // A caller that knows the width at compile time passes it, and the field offsets become constants.
  template <class T = double>
  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D, T> record(Index contact, Index known_width) const {
    const Index lane = contact & (known_width - 1);
    return {fields + static_cast<std::size_t>(contact - lane) * field_count + lane, known_width, has_offsets};
  }

  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D> record(Index contact) const { return record(contact, width); }

  bool operator==(const ContactStore&) const = default;
};

}  // namespace riprap
