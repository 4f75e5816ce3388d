#include "host/bench/studies.hpp"

#include <fmt/format.h>

#include "host/run/small_scenes.hpp"

namespace riprap {

namespace {

std::int64_t tenth_of(std::int64_t size) {
  return std::max<std::int64_t>(size / 10, 50);
}

double scale_for(std::int64_t count, double shipped, int dimension) {
  return std::pow(static_cast<double>(count) / shipped, 1.0 / dimension);
}

Scene biaxial_study(std::int64_t size) {
  const SmallScene scene{"", "large/biaxial.toml", periodic_sample(2, size, 20.05 * scale_for(size, 1e6, 2))};
  return scene.read({"stages.compress.duration=0.4"});
}

Scene shear_study(std::int64_t size) {
  const SmallScene scene{"", "large/shear.toml", periodic_sample(3, size, 1.97 * scale_for(size, 1e6, 3))};
  return scene.read({"stages.shear.duration=0.3"});
}

Scene third_body_study(std::int64_t size) {
  const double scale = scale_for(size, 1830, 1);
  const SmallScene scene{"", "tribology/third_body_2d.toml", {"contacts.default.cohesion=1"}};
  return scene.read({fmt::format("grains.layer.count={}", size),
                     fmt::format("cell.periodic.x=[0,{}]", 100e-6 * scale),
                     fmt::format("grains.layer.region=[[0,1.2e-6],[{},28.8e-6]]", 100e-6 * scale),
                     fmt::format("walls.upper.mass={}", 1.17e-7 * scale), "stages.shear.duration=1e-6"});
}

Scene polyhedra_study(std::int64_t size) {
  const std::int64_t count = tenth_of(size);
  const SmallScene scene{"", "granular/polyhedra_shear.toml",
                         periodic_sample(3, count, 0.15 * scale_for(count, 400, 3))};
  return scene.read({"stages.shear.duration=0.1"});
}

Scene meshed_study(std::int64_t size) {
  const double scale = scale_for(tenth_of(size), 1700, 2);
  const double side = 1.0 * scale + 0.02;
  const SmallScene scene{"", "deformable/biaxial.toml", {"stages.compress.duration=0.4"}};
  return scene.read(
      {fmt::format("grains.sample.count={}", tenth_of(size)),
       fmt::format("grains.sample.region=[[0,0],[{0},{0}]]", side),
       fmt::format("walls.right.point=[{},0]", side), fmt::format("walls.top.point=[0,{}]", side),
       fmt::format("walls.right.mass={}", 100 * scale), fmt::format("walls.top.mass={}", 100 * scale),
       fmt::format("stages.compress.walls.right.velocity=[{},0]", -0.025 * scale)});
}

}  // namespace

const std::vector<BenchStudy>& bench_studies() {
  static const std::vector<BenchStudy> studies{{"biaxial", 2, biaxial_study},
                                               {"shear", 3, shear_study},
                                               {"third-body", 2, third_body_study},
                                               {"polyhedra", 3, polyhedra_study},
                                               {"meshed", 2, meshed_study}};
  return studies;
}

}  // namespace riprap
