#include "host/output/export_step.hpp"

#include <fmt/format.h>

#include "host/fclib/problem.hpp"
#include "kernels/contact/build.hpp"
#include "kernels/contact/mesh_coupling.hpp"

namespace riprap {

namespace {

template <int D>
class StepWriter {
 public:
  StepWriter(const Model<D>& model, SolvedStep<D>& step) : step_(step), bodies_(step.bodies) {
    bodies_.grains = step.grains.data();
    bodies_.walls = step.walls.data();
    bodies_.laws.entries = model.laws[step.stage].table.data();
    bodies_.attachments.items = model.attachments.data();
    add_unknowns(to_vec<D>(model.scene.stages[step.stage].gravity));
    for (std::size_t p = 0; p < step.pairs.size(); ++p) {
      if (step.contact_of[p] != no_index) add_contact(p, model.scene.stages[step.stage].solver.theta);
    }
  }

  [[nodiscard]] fclib::Problem problem() const {
    const auto vector = [](const std::vector<double>& values) {
      return fclib::Vector(
          Eigen::Map<const fclib::Vector>(values.data(), static_cast<Eigen::Index>(values.size())));
    };
    fclib::Problem problem{D,
                           true,
                           {},
                           {},
                           vector(momenta_),
                           vector(offsets_),
                           vector(friction_),
                           vector(guess_),
                           vector(solution_)};
    problem.matrix = vector(masses_).asDiagonal();
    problem.map.resize(problem.load.size(), problem.offset.size());
    problem.map.setFromTriplets(entries_.begin(), entries_.end());
    // A reaction is the push alone, so cohesion is a load.
    problem.load -= problem.map * vector(pulls_);
    return problem;
  }

 private:
  int add_unknown(double mass, double free_speed) {
    masses_.push_back(mass);
    momenta_.push_back(mass * free_speed);
    return static_cast<int>(masses_.size()) - 1;
  }

  void add_unknowns(const Vec<D>& gravity) {
    for (const Grain<D>& grain : step_.grains) {
      first_unknown_.push_back(static_cast<int>(masses_.size()));
      if (bodies_.attachments.glues(grain)) continue;
      const Vec<D> velocity = free_velocity(bodies_, grain, gravity);
      for (int i = 0; i < D; ++i) add_unknown(1 / grain.inverse_mass, velocity[i]);
      for (int i = 0; i < spin_size<D>; ++i)
        add_unknown(grain.radius * grain.radius / (spin_mobility<D> * grain.inverse_mass), grain.spin[i]);
    }
    for (const Wall<D>& wall : step_.walls)
      first_unknown_.push_back(
          wall.inverse_mass > 0 ? add_unknown(1 / wall.inverse_mass, dot(wall.velocity, wall.normal)) : -1);
    for (int i = 0; i < D; ++i)
      cell_unknowns_[i] = step_.cell.mobility[i] > 0
                              ? add_unknown(1 / step_.cell.mobility[i], step_.cell.rate_changes[i])
                              : -1;
  }

  void add_entry(int unknown, double value) {
    if (unknown >= 0 && value != 0) entries_.emplace_back(unknown, static_cast<int>(offsets_.size()), value);
  }

  // Returns the speed that a drive gives it. `outwards` points from the body to the contact.
  double add_side(Index part, const Vec<D>& direction, const Vec<D>& outwards) {
    const Index body = bodies_.body_of(part);
    if (bodies_.is_wall(body)) {
      const Wall<D>& wall = bodies_.wall(body);
      const double along = wall.inverse_mass > 0 ? dot(direction, wall.normal) : 0;
      add_entry(first_unknown_[body], along);
      return dot(direction - along * wall.normal, wall.velocity);
    }
    const Spin<D> turn = step_.grains[body].radius * cross(outwards, direction);
    for (int i = 0; i < D; ++i) add_entry(first_unknown_[body] + i, direction[i]);
    for (int i = 0; i < spin_size<D>; ++i) add_entry(first_unknown_[body] + D + i, turn[i]);
    return 0;
  }

  void add_contact(std::size_t p, double theta) {
    const Pair pair = step_.pairs[p];
    const Geometry<D> at = bodies_.geometry(pair);
    const NormalRule rule = normal_rule(bodies_, pair, at, theta);
    const Offset<D> offset = bodies_.offset(pair, at, false);
    const ContactForce<D> guess = starting_force(bodies_.law(pair), step_.last_forces[p], at.gap, at.radius);
    const ContactAxes<D> axes(at.normal);
    friction_.push_back(bodies_.law(pair).friction);
    for (int k = 0; k < D; ++k) {
      const Vec<D>& direction = axes.linear[k];
      double speed = k == 0 ? rule.bias + offset.normal_speed : dot(cross(offset.slip, at.normal), direction);
      speed += add_side(pair.a, direction, -1.0 * at.normal);
      speed += add_side(pair.b, -1.0 * direction, at.normal);
      for (int i = 0; i < D; ++i) add_entry(cell_unknowns_[i], direction[i] * at.branch * at.normal[i]);
      if (k == 0 && rule.compliance > 0) {
        // A spring is a mass of its own in series, which cohesion does not pull on.
        add_entry(add_unknown(1 / rule.compliance, rule.compliance * bodies_.time_step * guess.pull), 1);
      }
      const auto impulse = [&](const ContactForce<D>& force) {
        return bodies_.time_step * (k == 0 ? force.push : dot(cross(force.slide, at.normal), direction));
      };
      offsets_.push_back(speed);
      pulls_.push_back(k == 0 ? bodies_.time_step * guess.pull : 0);
      guess_.push_back(impulse(guess));
      solution_.push_back(impulse(step_.forces[p]));
    }
  }

  const SolvedStep<D>& step_;
  Bodies<D> bodies_;
  std::vector<int> first_unknown_;  // of each grain and wall
  std::array<int, D> cell_unknowns_{};
  fclib::Triplets entries_;
  std::vector<double> masses_;
  std::vector<double> momenta_;
  std::vector<double> offsets_;
  std::vector<double> pulls_;
  std::vector<double> friction_;
  std::vector<double> guess_;
  std::vector<double> solution_;
};

}  // namespace

void check_exportable(const Scene& scene) {
  if (scene.shaped_by)
    throw InputError("--export-step: a step of a scene with " + scene.shaped_by->key + " cannot be exported");
  if (scene.has_meshes()) throw InputError("--export-step: a step with meshed bodies cannot be exported");
  for (const Stage& stage : scene.stages) {
    for (const ContactSpec& contact : stage.contacts) {
      if (contact.rolling_friction > 0)
        throw InputError(fmt::format(
            "--export-step: contacts.{} has rolling friction, which cannot be exported", contact.name));
    }
  }
}

template <int D>
std::string fclib_file(const Model<D>& model, SolvedStep<D> step) {
  return fclib::problem_file(StepWriter<D>(model, step).problem(), model.scene.title,
                             fmt::format("Step {} of a riprap run, in stage '{}'.", step.number,
                                         model.scene.stages[step.stage].name));
}

template std::string fclib_file(const Model<2>&, SolvedStep<2>);
template std::string fclib_file(const Model<3>&, SolvedStep<3>);

}  // namespace riprap
