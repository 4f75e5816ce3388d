// Fields on a grid and in each grain, against what they must add up to.
#include "host/measures/coarse_fields.hpp"
#include "host/measures/grain_fields.hpp"
#include "tests/support/surface_rig.hpp"

namespace riprap::test {

namespace {

template <int D>
PlainScene<D> periodic_bed(double duration) {
  PlainScene<D> rig(duration);
  rig.set("cell.periodic", D == 2 ? "{x=[0,0.2]}" : "{x=[0,0.08],y=[0,0.08]}");
  return rig.set("grains.g", fmt::format("{{material='light',count=150,radius=[0.008,0.012],region={}}}",
                                         D == 2 ? "[[0,0],[0.2,0.32]]" : "[[0,0,0],[0.08,0.08,0.19]]"));
}

template <int D>
double mass_of_bed(const Trial<D>& trial) {
  double mass = 0;
  for (const Grain<D>& grain : std::span(trial.start.grains).first(150))
    mass += 2500 * ball_volume<D>(grain.radius);
  return mass;
}

template <int D>
CoarseFields<D> fields_in(Trial<D>& trial) {
  const State<D> state = trial.state();
  return coarse_fields<D>({trial.experiment.model(), state, trial.experiment.history()});
}

template <int D>
std::vector<GrainFields<D>> fields_of_grains(Trial<D>& trial) {
  const State<D> state = trial.state();
  return grain_fields<D>({trial.experiment.model(), state, trial.experiment.history()});
}

}  // namespace

TEST_IN_2D_AND_3D("the stress in a resting bed is the weight above", "[laboratory]") {
  Trial<D> trial(periodic_bed<D>(1).set("fields", "{after=0.8,spacing=0.005,width=0.015}").scene());
  const CoarseFields<D> fields = fields_in(trial.run());
  const std::size_t in_layer = fields.nodes.size() / fields.counts[D - 1];
  const double whole = mass_of_bed(trial) * g / (D == 2 ? 0.2 : 0.08 * 0.08);
  double above = 0;
  int compared = 0;
  for (std::size_t layer = fields.counts[D - 1]; layer-- > 0;) {
    double weight = 0;
    double stress = 0;
    for (const auto& node : std::span(fields.nodes).subspan(layer * in_layer, in_layer)) {
      weight += node.density * g * fields.spacing[D - 1] / static_cast<double>(in_layer);
      stress += node.stress[D * D - 1] / static_cast<double>(in_layer);
    }
    // Nearer the floor, the smoothing reaches through it.
    if (fields.first[D - 1] + static_cast<double>(layer) * fields.spacing[D - 1] > 0.05 &&
        above > whole / 4) {
      CHECK(stress == near(above + weight / 2, 0.01));
      ++compared;
    }
    above += weight;
  }
  CHECK(compared > 10);
  CHECK(above == near(whole, 1e-9));
}

TEST_IN_2D_AND_3D("the fields add up to the sample's mass and momentum", "[laboratory]") {
  PlainScene<D> rig = periodic_bed<D>(0.02);
  rig.weightless().set("walls", "{}").set("grains.g.velocity", Rig<D>::vec(0.3, 0));
  rig.stack("shot", 1, false, -0.025, 0.04).set("grains.shot.velocity", Rig<D>::vec(1, 2));
  Trial<D> trial(rig.set("fields.every", 1).scene());
  const CoarseFields<D> fields = fields_in(trial.run());
  const double cell = fields.spacing[0] * fields.spacing[1] * (D == 3 ? fields.spacing[D - 1] : 1);
  double mass = 0;
  Vec<D> momentum{};
  for (const auto& node : fields.nodes) {
    mass += cell * node.density;
    momentum += cell * node.density * node.velocity;
  }
  CHECK(trial.last("dissipation") > 0);
  CHECK(mass == near(mass_of_bed(trial) + Rig<D>::mass, 1e-6));
  CHECK(momentum[0] == near(0.3 * mass_of_bed(trial) + Rig<D>::mass, 1e-6));
  CHECK(momentum[D - 1] == near(2 * Rig<D>::mass, 1e-3));
}

TEST_IN_2D_AND_3D("each grain of a column has the stress of its contacts, and can be followed",
                  "[laboratory]") {
  PlainScene<D> rig(0.2);
  Trial<D> trial(rig.stack("g", 3, false, 0.001).set("output.follow", "[2]").scene());
  const std::vector<GrainFields<D>> fields = fields_of_grains(trial.run());
  for (std::size_t k = 0; k < 3; ++k) {
    CHECK(fields[k].stress[D * D - 1] == near((5.0 - 2.0 * static_cast<double>(k)) * 2500 * g * 0.01, 1e-3));
    CHECK(fields[k].coordination == (k < 2 ? 2 : 1));
    CHECK(fields[k].displacement[D - 1] == Approx(-0.001).margin(2e-5));
  }
  CHECK(trial.last("grain.2." + axis_name(D - 1)) == trial.grain(2).position[D - 1]);
}

TEST_CASE("grains that move as one stretched body have its strain", "[laboratory]") {
  Rig<2> rig;
  for (int k = 0; k < 25; ++k) {
    const std::div_t place = std::div(k, 5);
    rig.grain(0.025 * place.rem, 0.025 * place.quot, 0.025 * place.rem, -0.5 * 0.025 * place.quot);
  }
  Trial<2> trial(rig.lasting(0.1, 1e-2).scene());
  const GrainFields<2> middle = fields_of_grains(trial.run())[12];
  CHECK(middle.strain[0] == near((1 - 1.1 * 1.1) / 2, 1e-6));
  CHECK(middle.strain[3] == near((1 - 0.95 * 0.95) / 2, 1e-6));
  CHECK(std::abs(middle.strain[1]) < 1e-9);
}

}  // namespace riprap::test
