// PTX text to instructions.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace riprap::stand_in {

enum class Op : std::uint8_t {
  mov,
  cvt,
  add,
  sub,
  mul,
  mul_high,
  mul_wide,
  mad,
  mad_wide,
  div,
  rem,
  neg,
  abs,
  min,
  max,
  rcp,
  sqrt,
  bit_and,
  bit_or,
  bit_xor,
  bit_not,
  shl,
  shr,
  bfi,
  bfe,
  prmt,
  setp,
  selp,
  ld,
  st,
  atomic_add,
  bra,
  bar,
  trap,
  ret,
};

struct Type {
  enum class Kind : std::uint8_t { natural, integer, real };

  Kind kind = Kind::natural;
  std::uint8_t bits = 0;
};

// A generic access goes to local or shared memory if its address has that mark, and else to global memory.
enum class Space : std::uint8_t { generic, global, shared, local, param };
inline constexpr std::uint64_t local_mark = std::uint64_t{1} << 62U;
inline constexpr std::uint64_t shared_mark = std::uint64_t{1} << 61U;
// Where the shared memory starts whose size a launch gives.
inline constexpr std::uint64_t dynamic_shared_start = std::uint64_t{1} << 24U;
// The word on which the blocks of a cooperative launch wait for each other.
inline constexpr std::uint64_t barrier_mark = std::uint64_t{1} << 60U;
enum class Rounding : std::uint8_t { none, nearest, down, up, to_zero };

// The outcomes of a comparison that count as true.
enum Outcome : std::uint8_t { less = 1, equal = 2, greater = 4, unordered = 8 };

// The value is the register's plus the constant. Register zero holds zero.
struct Operand {
  std::uint32_t reg = 0;
  std::uint64_t constant = 0;
};

enum SpecialRegister : std::uint32_t {
  zero,
  discarded,
  thread_index,
  block_index,
  block_size,
  grid_size,
  barrier_address,  // its upper half
  first_ordinary
};

struct Instruction {
  Op op = Op::ret;
  Type type;
  Type source_type;  // of cvt
  Space space = Space::generic;
  Rounding rounding = Rounding::none;
  std::uint8_t outcomes = 0;
  bool acquires = false;   // a load that waits for other blocks
  bool is_cached = false;  // a load that need not see what the launch writes
  std::uint8_t width = 1;  // of a vector load or store
  std::uint32_t guard = zero;
  bool runs_if = false;  // the guard's value; unguarded means "if zero is false"
  // In the order written, with a vector's elements spread out. A branch's is its target.
  std::array<Operand, 5> operands{};
  std::string_view text;
};

struct Parameter {
  std::size_t offset;
  std::size_t size;
};

struct Kernel {
  std::string name;  // demangled
  std::vector<Parameter> parameters;
  std::size_t parameter_bytes = 0;
  std::size_t shared_bytes = 0;
  std::size_t local_bytes = 0;
  std::uint32_t register_count = first_ordinary;
  std::uint32_t most_threads = 1024;
  std::vector<Instruction> code;
};

// Faults on anything it does not know, whether or not a thread would reach it.
Kernel parse_kernel(std::string_view ptx, const std::string& symbol);

std::string demangled(const std::string& symbol);

}  // namespace riprap::stand_in
