// The result of an instruction that touches registers only, as the PTX manual defines it.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>

#include "tests/gpu/stand_in/ptx.hpp"
#include "tests/gpu/stand_in/stand_in.hpp"

namespace riprap::stand_in {

using Word = std::uint64_t;

inline Word low_bits(Word value, Word bits) {
  return bits >= 64 ? value : value & ((Word{1} << bits) - 1);
}

// The value's low bits, extended as its type says.
inline Word extended(Word value, Type type) {
  const int spare = 64 - type.bits;
  return type.kind == Type::Kind::integer
             ? static_cast<Word>(static_cast<std::int64_t>(value << spare) >> spare)
             : (value << spare) >> spare;
}

template <class T>
Word compare(T a, T b, std::uint8_t outcomes) {
  return (outcomes & (a < b ? less : a == b ? equal : a > b ? greater : unordered)) != 0 ? 1 : 0;
}

inline Word word(double value) {
  return std::bit_cast<Word>(value);
}
inline Word word(float value) {
  return std::bit_cast<std::uint32_t>(value);
}
inline float float_in(Word value) {
  return std::bit_cast<float>(static_cast<std::uint32_t>(value));
}

template <class Real>
Word real_result(const Instruction& in, Real a, Real b) {
  switch (in.op) {
    case Op::add:
      return word(a + b);
    case Op::sub:
      return word(a - b);
    case Op::mul:
      return word(a * b);
    case Op::div:
      return word(a / b);
    case Op::neg:
      return word(-a);
    case Op::abs:
      return word(std::abs(a));
    case Op::rcp:
      return word(1 / a);
    case Op::sqrt:
      return word(settings().miscomputes ? std::nextafter(std::sqrt(a), a) : std::sqrt(a));
    // A number beats a NaN, and -0 is below +0.
    case Op::min:
      return word(a == b ? (std::signbit(a) ? a : b) : std::fmin(a, b));
    case Op::max:
      return word(a == b ? (std::signbit(a) ? b : a) : std::fmax(a, b));
    case Op::setp:
      return compare(a, b, in.outcomes);
    default:
      fault("unknown instruction '" + std::string(in.text) + "'");
  }
}

// Each half-byte of the selector picks one of the eight bytes, or with its top bit spreads that byte's sign.
inline Word permuted(Word bytes, Word selector) {
  Word result = 0;
  for (Word k = 0; k < 4; ++k, selector >>= 4U) {
    const Word byte = low_bits(bytes >> (8 * (selector & 7U)), 8);
    result |= ((selector & 8U) == 0 ? byte : 0xffU * (byte >> 7U)) << (8 * k);
  }
  return result;
}

// T is the 64-bit type of the instruction's signedness.
template <class T>
Word integer_result(const Instruction& in, T a, T b, Word c, Word d) {
  const auto x = static_cast<Word>(a);
  const auto y = static_cast<Word>(b);
  const Word bits = in.type.bits;
  if ((in.op == Op::div || in.op == Op::rem) && b == 0)
    fault("integer division by zero in '" + std::string(in.text) + "'");
  switch (in.op) {
    case Op::add:
      return x + y;
    case Op::sub:
      return x - y;
    case Op::mul:
    case Op::mul_wide:
      return x * y;
    case Op::mad:
    case Op::mad_wide:
      return x * y + c;
    case Op::mul_high:
      return static_cast<Word>((static_cast<__uint128_t>(a) * static_cast<__uint128_t>(b)) >> bits);
    case Op::div:
      return static_cast<Word>(a / b);
    case Op::rem:
      return static_cast<Word>(a % b);
    case Op::neg:
      return 0 - x;
    case Op::abs:
      return static_cast<std::int64_t>(x) < 0 ? 0 - x : x;
    case Op::min:
      return static_cast<Word>(std::min(a, b));
    case Op::max:
      return static_cast<Word>(std::max(a, b));
    case Op::bit_and:
      return x & y;
    case Op::bit_or:
      return x | y;
    case Op::bit_xor:
      return x ^ y;
    case Op::bit_not:
      return ~x;
    case Op::shl:
      return low_bits(y, 32) >= bits ? 0 : x << low_bits(y, 32);
    case Op::shr:
      return static_cast<Word>(low_bits(y, 32) >= 64 ? (a >> 63) >> 1 : a >> low_bits(y, 32));
    case Op::bfi: {
      const Word field = low_bits(~Word{0}, d & 0xffU) << (c & 0x3fU);
      return (y & ~field) | ((x << (c & 0x3fU)) & field);
    }
    case Op::bfe:
      return extended(x >> (y & 0x3fU), {in.type.kind, static_cast<std::uint8_t>(c)});
    case Op::prmt:
      return permuted((y << 32U) | low_bits(x, 32), c);
    case Op::setp:
      return compare(a, b, in.outcomes);
    default:
      fault("unknown instruction '" + std::string(in.text) + "'");
  }
}

inline Word converted(const Instruction& in, Word value) {
  const bool to_real = in.type.kind == Type::Kind::real;
  const auto as_real = [&](auto number) {
    return in.type.bits == 32 ? word(static_cast<float>(number)) : word(static_cast<double>(number));
  };
  if (in.source_type.kind != Type::Kind::real) {
    value = extended(value, in.source_type);
    if (!to_real) return extended(value, in.type);
    return in.source_type.kind == Type::Kind::integer ? as_real(static_cast<std::int64_t>(value))
                                                      : as_real(value);
  }
  double x = in.source_type.bits == 32 ? float_in(value) : std::bit_cast<double>(value);
  if (in.rounding == Rounding::nearest) x = std::nearbyint(x);
  if (in.rounding == Rounding::down) x = std::floor(x);
  if (in.rounding == Rounding::up) x = std::ceil(x);
  if (in.rounding == Rounding::to_zero) x = std::trunc(x);
  if (to_real) return as_real(x);
  // A GPU saturates where C++ is undefined, so the two could only differ.
  const bool is_signed = in.type.kind == Type::Kind::integer;
  const double limit = std::ldexp(1.0, in.type.bits - (is_signed ? 1 : 0));
  if (!(x >= (is_signed ? -limit : 0) && x < limit))
    fault("a real does not fit the integer of '" + std::string(in.text) + "'");
  return is_signed ? static_cast<Word>(static_cast<std::int64_t>(x)) : static_cast<Word>(x);
}

inline Word result_of(const Instruction& in, Word a, Word b, Word c, Word d) {
  if (in.op == Op::mov) return a;
  if (in.op == Op::selp) return (c & 1U) != 0 ? a : b;
  if (in.op == Op::cvt) return converted(in, a);
  if (in.type.kind == Type::Kind::real) {
    return in.type.bits == 32 ? real_result(in, float_in(a), float_in(b))
                              : real_result(in, std::bit_cast<double>(a), std::bit_cast<double>(b));
  }
  a = extended(a, in.type);
  b = extended(b, in.type);
  if (in.type.kind == Type::Kind::natural) return integer_result(in, a, b, c, d);
  return integer_result(in, static_cast<std::int64_t>(a), static_cast<std::int64_t>(b), c, d);
}

}  // namespace riprap::stand_in
