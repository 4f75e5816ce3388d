// Contacts in memory: blocks of `width` contacts, field by field, so that the lanes of a vector or the
// threads of a warp read neighbouring addresses. Memory traffic bounds a sweep, so a block holds only the
// fields that its stage needs.
#pragma once

#include "kernels/solver/round_rows.hpp"
#include "kernels/solver/slot.hpp"

namespace riprap {

struct ContactFeatures {
  Friction level;
  bool offsets;
  bool springs;
  // Under stress, so that its strain rates are unknowns too. The sweeps then work out its whole flow from the
  // branch, and a contact stores no offset.
  bool cell = false;
  RowFormat format = RowFormat::round;
  bool ties = false;  // some law has a tangential spring or, in the Rigid format, limits of tension or shear

  [[nodiscard]] RIPRAP_KERNEL bool rolls() const { return level == Friction::rolling; }

  bool operator==(const ContactFeatures&) const = default;
};

// Where each field starts. What is optional at run time comes last, so that the rest are constants.
template <int D>
struct Fields {
  static constexpr int tangent = spin_size<D>;
  static constexpr int normal = 0;
  static constexpr int bias = D;

  int impulse_size;
  int impulses;  // two banks: momentum needs the sweep before too, and each sweep overwrites the older
  int friction;
  int rolling;
  int slip_offset;
  int compliance;
  int slip_compliance;
  int branch;
  int count;

  RIPRAP_KERNEL explicit Fields(const ContactFeatures& features)
      : impulse_size(1 + tangent * static_cast<int>(features.level)),
        impulses(bias + 1),
        friction(impulses + 2 * impulse_size),
        rolling(friction + (features.level >= Friction::sliding ? 1 : 0)),
        slip_offset(rolling + (features.level == Friction::rolling ? 2 + D + tangent : 0)),
        compliance(slip_offset + (features.offsets ? tangent : 0)),
        slip_compliance(compliance + (features.springs ? 1 : 0)),
        branch(slip_compliance + (features.ties ? 1 : 0)),
        count(branch + (features.cell ? 1 : 0)) {}

  [[nodiscard]] RIPRAP_KERNEL int roll_mass() const { return rolling + 1; }
  [[nodiscard]] RIPRAP_KERNEL int roll_lever() const { return rolling + 2; }
  [[nodiscard]] RIPRAP_KERNEL int roll_coupling() const { return rolling + 3; }
  [[nodiscard]] RIPRAP_KERNEL int roll_offset() const { return rolling + 4; }
};

// The fields of one contact, or of as many neighbouring contacts as T has lanes.
template <int D, class T = double>
struct ContactRecord {
  Scalar<T>* first_field;
  Index width;
  ContactFeatures features;

  [[nodiscard]] RIPRAP_KERNEL RoundContact<D, T> contact() const {
    RoundContact<D, T> c{};
    transfer_contact<false>(c);
    return c;
  }

  [[nodiscard]] RIPRAP_KERNEL Impulse<D, T> impulse(int bank) const {
    Impulse<D, T> p{};
    transfer_impulse<false>(bank, p);
    return p;
  }

  RIPRAP_KERNEL void set_contact(const RoundContact<D, T>& c) const { transfer_contact<true>(c); }
  RIPRAP_KERNEL void set_impulse(int bank, const Impulse<D, T>& p) const { transfer_impulse<true>(bank, p); }

 private:
  template <bool Write, class Value>
  RIPRAP_KERNEL void transfer(int field, Value& value) const {
    if constexpr (std::is_same_v<std::remove_const_t<Value>, T>) {
      T& stored = *reinterpret_cast<T*>(first_field + static_cast<std::size_t>(field) * width);
      if constexpr (Write) {
        stored = value;
      } else {
        value = stored;
      }
    } else {
      RIPRAP_UNROLL
      for (int i = 0; i < Value::size; ++i) transfer<Write>(field + i, value[i]);
    }
  }

  template <bool Write, class Value>
  RIPRAP_KERNEL void transfer_contact(Value& c) const {
    const Fields<D> at(features);
    transfer<Write>(at.normal, c.normal);
    transfer<Write>(at.bias, c.bias);
    if (features.level >= Friction::sliding) transfer<Write>(at.friction, c.friction);
    if (features.level == Friction::rolling) {
      transfer<Write>(at.rolling, c.rolling_friction);
      transfer<Write>(at.roll_mass(), c.roll_mass);
      transfer<Write>(at.roll_lever(), c.roll_lever_a);
      transfer<Write>(at.roll_coupling(), c.roll_coupling);
      transfer<Write>(at.roll_offset(), c.roll_offset);
      if constexpr (D == 3) transfer<Write>(at.roll_offset() + at.tangent, c.twisting_friction);
    }
    if (features.offsets) transfer<Write>(at.slip_offset, c.slip_offset);
    if (features.springs) transfer<Write>(at.compliance, c.compliance);
    if (features.ties) transfer<Write>(at.slip_compliance, c.slip_compliance);
    if (features.cell) transfer<Write>(at.branch, c.branch);
  }

  template <bool Write, class Value>
  RIPRAP_KERNEL void transfer_impulse(int bank, Value& p) const {
    const Fields<D> at(features);
    const int first = at.impulses + bank * at.impulse_size;
    transfer<Write>(first, p.push);
    if (features.level >= Friction::sliding) transfer<Write>(first + 1, p.slide);
    if (features.level == Friction::rolling) transfer<Write>(first + 1 + at.tangent, p.roll);
  }
};

template <int D, class S = double>
struct ContactStore {
  S* fields;  // [block][field][width]
  SlotPair* slots;
  Index width;  // a power of two
  Index field_count;
  ContactFeatures features;

  // A sweep passes the level and the width as constants, and the fields' offsets become constants too.
  template <class T = S>
  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D, T> record(Index contact, Friction level,
                                                         Index known_width) const {
    const Index lane = contact & (known_width - 1);
    return {fields + static_cast<std::size_t>(contact - lane) * field_count + lane,
            known_width,
            {level, features.offsets, features.springs, features.cell, features.format, features.ties}};
  }

  // The Rigid format's sweep is compiled once, so it leaves the level as it is.
  template <RowFormat Format, Friction F, class T = S>
  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D, T> record_in(Index contact, Index known_width) const {
    return record<T>(contact, Format == RowFormat::round ? F : features.level, known_width);
  }

  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D, S> record(Index contact) const {
    return record(contact, features.level, width);
  }

  bool operator==(const ContactStore&) const = default;
};

}  // namespace riprap
