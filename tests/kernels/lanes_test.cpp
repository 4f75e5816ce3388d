// Compiled without AVX-512, so that the source of that path is tested on every processor.
#include "kernels/cpu/lanes.hpp"

#include "host/run/small_scenes.hpp"
#include "kernels/cpu/single_lanes.hpp"
#include "kernels/cpu/sweep_loops.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

// Types of their own, so that the linker cannot swap in the real AVX-512 code.
struct EmulatedOctets : cpu::VectorLanes<cpu::Octet> {};
struct EmulatedSixteens : cpu::SingleLanes<cpu::SixteenFloats> {};

class OctetDevice : public cpu::CpuDevice {
 public:
  OctetDevice() : CpuDevice({1}) {}

  void solve(const SweepProblem<2>& problem, SolveControl& control, int) override {
    cpu::sweep_with<EmulatedOctets>(problem, control, {0, 1, nullptr});
  }
  void solve(const SweepProblem<3>& problem, SolveControl& control, int) override {
    cpu::sweep_with<EmulatedOctets>(problem, control, {0, 1, nullptr});
  }
  void solve(const SweepProblem<2, float>& problem, SolveControl& control, int) override {
    cpu::sweep_with<EmulatedSixteens>(problem, control, {0, 1, nullptr});
  }
  void solve(const SweepProblem<3, float>& problem, SolveControl& control, int) override {
    cpu::sweep_with<EmulatedSixteens>(problem, control, {0, 1, nullptr});
  }
};

}  // namespace

TEST_CASE("vectors of 512 bits give the bits of scalar code", "[kernels]") {
  for (const SmallScene& small : small_scenes()) {
    CAPTURE(small.name);
    OctetDevice wide;
    cpu::CpuDevice scalar({1, cpu::InstructionSet::baseline});
    CHECK(final_hash(wide, small.read()) == final_hash(scalar, small.read()));
  }
}

}  // namespace riprap::test
