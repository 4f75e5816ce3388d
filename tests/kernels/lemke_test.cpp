#include "tests/support/against_lemke.hpp"

namespace riprap::test {

TEST_IN_2D_AND_3D("the sweeps agree with Lemke's method on every instruction set", "[kernels]") {
  for (const cpu::InstructionSet set : cpu::available_instruction_sets()) {
    cpu::CpuDevice device({.threads = 1, .instructions = set});
    for (int seed = 0; seed < 12; ++seed) check_against_lemke<D>(device, seed, D == 2 && seed >= 6 ? 0.3 : 0);
  }
}

TEST_CASE("what is not a linear complementarity problem, or is too large, is refused", "[kernels]") {
  CHECK_THROWS_WITH(few_grains<3>(0, 0.3, {}),
                    Catch::Contains("solver.method: the lemke method cannot be used with friction in 3D"));
  CHECK_THROWS_WITH(few_grains<3>(0, 0, {"contacts.default.rolling_friction=0.1"}),
                    Catch::Contains("friction in 3D"));
  CHECK_THROWS_WITH(Trial<2>(few_grains<2>(1, 0, {"grains.g.count=201", "grains.g.radius=1e-3"})),
                    Catch::Contains("at most 200 grains"));
}

}  // namespace riprap::test
