// Brittle fracture of triangles by a phase field, in equilibrium at every step (Miehe's form).
//
// Only tension drives the damage and is weakened by it. Displacement and damage are solved in turn.
#include <fmt/format.h>

#include "host/report/plots.hpp"
#include "host/structures/drawing.hpp"
#include "host/structures/static_model.hpp"

namespace riprap::exact {

namespace {

struct BrittleTriangle {
  std::array<Ix, 3> nodes;
  std::array<Vec<2>, 3> slopes;
  double volume = 0;
  double lambda = 0;
  double mu = 0;
  double toughness = 0;
};

// The energy is a sum of squares of four strains: the trace, the principal ones, and the shear between their
// axes.
struct SplitStrain {
  std::array<Vec<3>, 4> forms;  // each from xx, yy and xy
  Vec<4> values{};

  explicit SplitStrain(const Vec<3>& strain) {
    const Vec<2> deviator{{(strain[0] - strain[1]) / 2, strain[2]}};
    const Vec<2> axis = norm(deviator) > 0 ? (1 / norm(deviator)) * deviator : Vec<2>{{1, 0}};
    forms = {Vec<3>{{1, 1, 0}},
             {{(1 + axis[0]) / 2, (1 - axis[0]) / 2, axis[1]}},
             {{(1 - axis[0]) / 2, (1 + axis[0]) / 2, -axis[1]}},
             {{-axis[1] / 2, axis[1] / 2, axis[0]}}};
    for (int k = 0; k < 3; ++k) values[k] = dot(forms[k], strain);
  }

  // With tension weakened to `kept`, and compression to `kept_in_compression`.
  [[nodiscard]] Vec<4> moduli(const BrittleTriangle& triangle, double kept,
                              double kept_in_compression = 1) const {
    const auto share = [&](int k) { return values[k] > 0 ? kept : kept_in_compression; };
    const double between = share(1) == share(2)
                               ? share(1)
                               : (share(1) * values[1] - share(2) * values[2]) / (values[1] - values[2]);
    return {{triangle.lambda * share(0), 2 * triangle.mu * share(1), 2 * triangle.mu * share(2),
             4 * triangle.mu * between}};
  }
  [[nodiscard]] double energy(const Vec<4>& of_moduli) const {
    return dot(of_moduli, riprap::product(values, values)) / 2;
  }
};

class PhaseFieldAnalysis final : public Analysis {
 public:
  explicit PhaseFieldAnalysis(const Scene& scene)
      : scene_(scene), spec_(scene.structure.phase_field), m_(scene), is_cracked_(m_.nodes.size()) {
    for (const StaticElement& element : m_.elements) add_triangle(element);
    for (const std::size_t set : spec_.cracked_sets) {
      for (const SetNode& member : m_.sets[set]) is_cracked_[member.node] = true;
    }
    u_ = forces_ = Vector::Zero(m_.size());
    history_ = Vector::Zero(std::ssize(triangles_));
    d_ = damage_for(history_);
  }

  void enter_stage(const Stage& stage) override {
    stage_ = &stage;
    drivers_.assign(m_.size(), -1);
    std::vector<bool> free(m_.size(), true);
    for (Ix s = 0; s < std::ssize(m_.sets); ++s) {
      const SetDrive& drive = stage.set_drives[s];
      for (const SetNode& member : m_.sets[s]) {
        for (Ix axis = 0; axis < 2; ++axis) {
          Ix& driver = drivers_[2 * member.node + axis];
          if (!drive.velocity[axis]) continue;
          if (driver >= 0 && (*drive.velocity[axis] != 0 || stage.set_drives[driver].velocity[axis] != 0.0))
            drive.origin.fail(fmt::format("it shares a node with {}, which also drives {}",
                                          stage.set_drives[driver].origin.key, axis_names[axis]));
          driver = s;
          free[2 * member.node + axis] = false;
        }
      }
    }
    free_ = selection(free);
    if (!Cholesky(projected(stiffness_at(Vector::Zero(m_.size()), d_), free_)).is_definite())
      scene_.meshes[0].origin.fail(
          fmt::format("in stage '{}', a mesh can move freely; fix or drive some of its sets", stage.name));
  }

  StepFacts step(const Clock& clock) override {
    const double h = stage_->time_step;
    Vector u = u_;
    Vector loads = Vector::Zero(m_.size());
    for (Ix s = 0; s < std::ssize(m_.sets); ++s) {
      const SetDrive& drive = stage_->set_drives[s];
      for (const SetNode& member : m_.sets[s]) {
        for (int axis = 0; axis < 2; ++axis) {
          const Ix k = 2 * member.node + axis;
          loads[k] += ramp_factor(drive, clock, h, 1) *
                      (member.share * drive.force[axis] - drive.pressure * member.area[axis]);
          if (drivers_[k] == s)
            u[k] += h * ramp_factor(drive, clock, h, 0.5) * drive.velocity[axis].value_or(0);
        }
      }
    }
    Vector d = d_;
    Vector history = history_;
    Vector strained = u_;
    StepFacts facts{0, infinity};
    while (facts.residual > spec_.tolerance && facts.iterations++ < spec_.max_sweeps) {
      const Sparse stiffness = stiffness_at(strained, d);
      const Vector change =
          free_ * Cholesky(projected(stiffness, free_)).solve(free_.transpose() * (loads - stiffness * u));
      strained = u += change;
      if (!u.allFinite()) throw RunError("the displacement is no longer finite");
      facts.residual = largest_size(change) > 0 ? largest_size(change) / largest_size(u) : 0;
      // An unsettled displacement would leave damage that the load never caused.
      if (facts.residual > 0.05) continue;
      for (Ix t = 0; t < history.size(); ++t) {
        const SplitStrain strain(strain_in(triangles_[t], u));
        history[t] = std::max(history_[t], strain.energy(strain.moduli(triangles_[t], 1, 0)));
      }
      const Vector next = damage_for(history);
      facts.residual = std::max(facts.residual, largest_size(next - d));
      d = next;
    }
    const Vector forces = stiffness_at(u, d) * u;
    work_ += (forces + forces_).dot(u - u_) / 2;
    forces_ = forces;
    u_ = u;
    d_ = d;
    history_ = history;
    if (facts.residual <= spec_.tolerance) facts.residual = 0;
    return facts;
  }

  std::vector<Field> fields() override {
    return {
        {"displacement", u_}, {"damage", d_}, {"history", history_}, {"forces", forces_}, {"work", work_}};
  }

  [[nodiscard]] std::string contents() const override {
    return fmt::format("a phase field on {} triangles", triangles_.size());
  }
  [[nodiscard]] std::size_t body_count() const override { return scene_.meshes.size(); }

  [[nodiscard]] Row measure() const override {
    Row row{{{"kinetic_energy", 0},
             {"max_overlap", 0},
             {"elastic_energy", forces_.dot(u_) / 2},
             {"crack_energy", d_.dot(crack_matrix(Vector::Zero(history_.size())) * d_) / 2},
             {"work", work_},
             {"max_damage", d_.maxCoeff()}}};
    for (std::size_t s = 0; s < m_.sets.size(); ++s) {
      for (Ix axis = 0; axis < 2; ++axis) {
        double force = 0;
        double displacement = 0;
        for (const SetNode& member : m_.sets[s]) {
          force += forces_[2 * member.node + axis];
          displacement += member.share * u_[2 * member.node + axis];
        }
        row.add(name_of_set(s) + ".force_" + axis_names[axis], force);
        row.add(name_of_set(s) + ".displacement_" + axis_names[axis], displacement);
      }
    }
    return row;
  }

  [[nodiscard]] Outcome outcome(const Series& series) const override {
    double peak = 0;
    for (const std::string& name : series.names) {
      for (const double force :
           name.find(".force_") != std::string::npos ? series.column(name) : std::vector<double>{})
        peak = std::max(peak, std::abs(force));
    }
    Outcome found{{{{"peak_force", peak},
                    {"crack_energy", series.column("crack_energy").back()},
                    {"max_damage", d_.maxCoeff()}}},
                  {}};
    double coarsest = 0;
    for (const BrittleTriangle& triangle : triangles_) {
      if (kept_in(triangle, d_) < 0.25)
        coarsest = std::max(coarsest, std::sqrt(2 * triangle.volume / scene_.depth));
    }
    if (coarsest > spec_.length / 2) {
      found.warnings.push_back(
          fmt::format("The crack runs through triangles {:.2g} times fracture.length wide, and they add "
                      "about half of that share to the toughness. Refine the mesh.",
                      coarsest / spec_.length));
    }
    return found;
  }

  [[nodiscard]] ElementGrid grid() const override {
    ElementGrid grid{.point_data = {{"displacement", 3}, {"damage"}}};
    for (Ix n = 0; n < d_.size(); ++n) {
      const Vec<2> moved{{u_[2 * n], u_[2 * n + 1]}};
      grid.points.add(m_.nodes[n] + moved);
      grid.point_data[0].add(moved);
      grid.point_data[1].add(d_[n]);
    }
    for (const BrittleTriangle& triangle : triangles_) {
      grid.corners.insert(grid.corners.end(), triangle.nodes.begin(), triangle.nodes.end());
      grid.cell_ends.push_back(std::ssize(grid.corners));
    }
    return grid;
  }

  [[nodiscard]] Tables tables() const override {
    std::vector<std::string> names;
    Series rows;
    for (std::size_t mesh = 0; mesh < scene_.meshes.size(); ++mesh) {
      for (Ix n = m_.first_nodes[mesh]; n < m_.first_nodes[mesh + 1]; ++n) {
        names.push_back(fmt::format("{},{}", scene_.meshes[mesh].name, n - m_.first_nodes[mesh] + 1));
        rows.append({{{"x", m_.nodes[n][0] + u_[2 * n]},
                      {"y", m_.nodes[n][1] + u_[2 * n + 1]},
                      {"ux", u_[2 * n]},
                      {"uy", u_[2 * n + 1]},
                      {"damage", d_[n]}}});
      }
    }
    return {{"nodes.csv", named_csv("body,node", names, rows)}};
  }

  [[nodiscard]] std::string figures(const Series& series) const override {
    std::vector<double> damage;
    damage.reserve(triangles_.size());
    for (const BrittleTriangle& triangle : triangles_) damage.push_back(d_(triangle.nodes).mean());
    std::vector<std::string> forces;
    for (std::size_t s = 0; s < m_.sets.size(); ++s)
      forces.insert(forces.end(), {name_of_set(s) + ".force_x", name_of_set(s) + ".force_y"});
    return grid_figure(grid(), damage, "damage") +
           plot(series, "time", "force", forces, "The forces on the sets.") +
           plot(series, "time", "energy", {"work", "elastic_energy", "crack_energy"},
                "A crack that runs by itself loses what the work has beyond these two.");
  }

 private:
  void add_triangle(const StaticElement& element) {
    const MeshSpec& mesh = scene_.meshes[element.mesh];
    const Material& material = scene_.materials[element.material];
    if (element.corners.corners != 3 || m_.is_axisymmetric)
      mesh.origin.fail("a phase field needs triangles, in plane strain or stress");
    if (!material.toughness)
      Origin{material.origin.place, material.origin.key + ".toughness"}.fail(
          "missing; expected the energy of a unit area of crack");
    const double nu = material.poisson_ratio;
    BrittleTriangle& triangle = triangles_.emplace_back();
    triangle.mu = material.young_modulus.value_or(0) / (2 + 2 * nu);
    triangle.lambda = 2 * triangle.mu * nu / (mesh.options.plane_stress ? 1 - nu : 1 - 2 * nu);
    triangle.toughness = material.toughness.value_or(0);
    for (Ix q = element.first_point; q < element.end_point; ++q) triangle.volume += m_.points[q].volume;
    for (std::size_t c = 0; c < 3; ++c) {
      triangle.nodes[c] = element.corners.nodes[c];
      triangle.slopes[c] = {{m_.points[element.first_point].strains[2 * c][0],
                             m_.points[element.first_point].strains[2 * c + 1][1]}};
    }
  }

  [[nodiscard]] std::string name_of_set(std::size_t s) const {
    return fmt::format("meshes.{}.sets.{}", scene_.meshes[scene_.sets[s].mesh].name, scene_.sets[s].name);
  }

  static Vec<3> unit_strain(const BrittleTriangle& triangle, Ix k) {
    const Vec<2>& slope = triangle.slopes[k / 2];
    return k % 2 == 0 ? Vec<3>{{slope[0], 0, slope[1] / 2}} : Vec<3>{{0, slope[1], slope[0] / 2}};
  }

  static Vec<3> strain_in(const BrittleTriangle& triangle, const Vector& u) {
    Vec<3> strain{};
    for (Ix k = 0; k < 6; ++k) strain += u[2 * triangle.nodes[k / 2] + k % 2] * unit_strain(triangle, k);
    return strain;
  }

  [[nodiscard]] double kept_in(const BrittleTriangle& triangle, const Vector& d) const {
    return (1 - d(triangle.nodes).array()).square().mean() + spec_.residual_stiffness;
  }

  // The tangent. The energy is homogeneous in the strain, so this also gives the forces.
  [[nodiscard]] Sparse stiffness_at(const Vector& u, const Vector& d) const {
    Entries entries;
    for (const BrittleTriangle& triangle : triangles_) {
      const SplitStrain strain(strain_in(triangle, u));
      const Vec<4> moduli = triangle.volume * strain.moduli(triangle, kept_in(triangle, d));
      std::array<Vec<4>, 6> columns{};
      for (Ix k = 0; k < 6; ++k) {
        for (int f = 0; f < 4; ++f) columns[k][f] = dot(strain.forms[f], unit_strain(triangle, k));
        for (Ix j = 0; j <= k; ++j) {
          const double entry = dot(moduli, riprap::product(columns[k], columns[j]));
          entries.emplace_back(2 * triangle.nodes[k / 2] + k % 2, 2 * triangle.nodes[j / 2] + j % 2, entry);
          if (j < k)
            entries.emplace_back(2 * triangle.nodes[j / 2] + j % 2, 2 * triangle.nodes[k / 2] + k % 2, entry);
        }
      }
    }
    return sparse_from(m_.size(), m_.size(), entries);
  }

  // The terms without a gradient are lumped, which keeps the damage between 0 and 1.
  [[nodiscard]] Sparse crack_matrix(const Vector& history) const {
    Entries entries;
    for (Ix t = 0; t < history.size(); ++t) {
      const BrittleTriangle& triangle = triangles_[t];
      for (std::size_t i = 0; i < 3; ++i) {
        entries.emplace_back(triangle.nodes[i], triangle.nodes[i],
                             triangle.volume / 3 * (2 * history[t] + triangle.toughness / spec_.length));
        for (std::size_t j = 0; j < 3; ++j)
          entries.emplace_back(triangle.nodes[i], triangle.nodes[j],
                               triangle.volume * triangle.toughness * spec_.length *
                                   dot(triangle.slopes[i], triangle.slopes[j]));
      }
    }
    return sparse_from(std::ssize(m_.nodes), std::ssize(m_.nodes), entries);
  }

  [[nodiscard]] Vector damage_for(const Vector& history) const {
    Vector drive = Vector::Zero(std::ssize(m_.nodes));
    for (Ix t = 0; t < history.size(); ++t)
      drive(triangles_[t].nodes).array() += 2 * history[t] * triangles_[t].volume / 3;
    std::vector<bool> sound = is_cracked_;
    sound.flip();
    const Sparse free = selection(sound);
    const Sparse matrix = crack_matrix(history);
    const Vector given = Vector::Ones(drive.size()) - free * Vector::Ones(free.cols());
    const Vector d =
        given + free * Cholesky(projected(matrix, free)).solve(free.transpose() * (drive - matrix * given));
    return d.cwiseMax(d_.size() > 0 ? d_ : given).cwiseMin(1);
  }

  const Scene& scene_;
  const PhaseFieldSpec& spec_;
  StaticModel m_;
  std::vector<BrittleTriangle> triangles_;
  std::vector<bool> is_cracked_;
  const Stage* stage_ = nullptr;
  std::vector<Ix> drivers_;  // of each unknown: a set, or -1
  Sparse free_;

  Vector u_;
  Vector d_;
  Vector history_;  // the most tensile energy that each triangle has held
  Vector forces_;
  double work_ = 0;
};

}  // namespace

std::unique_ptr<Analysis> phase_field_analysis(const Scene& scene) {
  return std::make_unique<PhaseFieldAnalysis>(scene);
}

}  // namespace riprap::exact
