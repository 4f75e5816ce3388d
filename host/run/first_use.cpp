#include "host/run/first_use.hpp"

#include <fmt/format.h>

#include "host/processes/communicator.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap {

std::vector<SmallScene> trials_for(const Scene& scene) {
  if (scene.is_structure()) return {small_phase_field()};
  std::vector<SmallScene> trials;
  for (const SmallScene& small : small_scenes()) {
    const Scene trial = small.read();
    if (trial.dimension == scene.dimension && (scene.has_meshes() || !trial.has_meshes()) &&
        (scene.needs_forms() || !trial.needs_forms()))
      trials.push_back(small);
  }
  trials.push_back(several_tiles(scene.dimension));
  return trials;
}

void try_device(Device& device, const Scene& scene) {
  Communicator alone;
  const CommunicatorScope scope(alone);
  cpu::CpuDevice processor({1});
  for (const SmallScene& small : trials_for(scene)) {
    if (final_hash(device, small.read()) != final_hash(processor, small.read())) {
      throw DeviceError(
          fmt::format("{} does not give the CPU's bits on the trial scene '{}'; `riprap selftest` "
                      "shows more",
                      device.description(), small.name));
    }
    // The stand-in is a thousand times slower than a GPU.
    if (device.is_simulated()) return;
  }
}

}  // namespace riprap
