#include "kernels/cpu/lane_loops.hpp"

namespace riprap::cpu {

template <class Format>
LaneCalls<Format> lane_calls_avx2() {
  return LaneLoops<Format, Quad>::calls();
}

template LaneCalls<RoundFormat<2>> lane_calls_avx2();
template LaneCalls<RoundFormat<3>> lane_calls_avx2();
template LaneCalls<RigidFormat<2>> lane_calls_avx2();
template LaneCalls<RigidFormat<3>> lane_calls_avx2();

}  // namespace riprap::cpu
