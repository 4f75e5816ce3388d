#include "kernels/cpu/lane_loops.hpp"

namespace riprap::cpu {

template <class Format>
LaneCalls<Format> lane_calls_avx512() {
  return LaneLoops<Format, Octet>::calls();
}

template LaneCalls<RoundFormat<2>> lane_calls_avx512();
template LaneCalls<RoundFormat<3>> lane_calls_avx512();
template LaneCalls<RigidFormat<2>> lane_calls_avx512();
template LaneCalls<RigidFormat<3>> lane_calls_avx512();

}  // namespace riprap::cpu
