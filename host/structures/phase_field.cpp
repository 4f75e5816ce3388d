// A phase field as an analysis: its triangles, drives and outputs. It is in equilibrium at every step.
#include <fmt/format.h>

#include "host/report/plots.hpp"
#include "host/structures/drawing.hpp"
#include "host/structures/phase_field_solver.hpp"
#include "host/structures/static_model.hpp"

namespace riprap::exact {

namespace {

std::vector<BrittleTriangle> brittle_triangles(const StaticModel& model) {
  std::vector<BrittleTriangle> triangles;
  for (const StaticElement& element : model.elements) {
    const MeshSpec& mesh = model.scene.meshes[element.mesh];
    const Material& material = model.scene.materials[element.material];
    if (element.corners.corners != 3 || model.is_axisymmetric)
      mesh.origin.fail("a phase field needs triangles, in plane strain or stress");
    if (!material.toughness)
      Origin{material.origin.place, material.origin.key + ".toughness"}.fail(
          "missing; expected the energy of a unit area of crack");
    const SolidMaterial law = element.law.as_plane_strain();
    const auto& nodes = element.corners.nodes;
    triangles.push_back({{nodes[0], nodes[1], nodes[2]},
                         model.points[element.first_point],
                         law.lame,
                         law.shear,
                         material.toughness.value_or(0)});
  }
  return triangles;
}

std::vector<bool> cracked_nodes(const StaticModel& model) {
  std::vector<bool> is_cracked(model.nodes.size());
  for (const std::size_t set : model.scene.structure.phase_field.cracked_sets) {
    for (const SetNode& member : model.sets[set]) is_cracked[member.node] = true;
  }
  return is_cracked;
}

class PhaseFieldAnalysis final : public Analysis {
 public:
  PhaseFieldAnalysis(const Scene& scene, Device& device)
      : scene_(scene),
        spec_(scene.structure.phase_field),
        m_(scene),
        triangles_(brittle_triangles(m_)),
        solver_(device, spec_, m_.nodes, triangles_, cracked_nodes(m_)),
        now_(solver_.initial_state()) {}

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
    if (!solver_.set_free_unknowns(free, now_))
      scene_.meshes[0].origin.fail(
          fmt::format("in stage '{}', a mesh can move freely; fix or drive some of its sets", stage.name));
  }

  StepFacts step(const Clock& clock) override {
    const double h = stage_->time_step;
    Vector u = now_.displacements;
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
    PhaseFieldState next = now_;
    const StepFacts facts = solver_.step(next, u, loads);
    work_ += (next.forces + now_.forces).dot(next.displacements - now_.displacements) / 2;
    now_ = next;
    return facts;
  }

  std::vector<Field> fields() override {
    return {{"displacement", now_.displacements},
            {"damage", now_.damage},
            {"history", now_.history},
            {"forces", now_.forces},
            {"work", work_}};
  }

  [[nodiscard]] std::string contents() const override {
    return fmt::format("a phase field on {} triangles", triangles_.size());
  }
  [[nodiscard]] std::size_t body_count() const override { return scene_.meshes.size(); }

  [[nodiscard]] Row measure() const override {
    Row row{{{"kinetic_energy", 0},
             {"max_overlap", 0},
             {"elastic_energy", now_.forces.dot(now_.displacements) / 2},
             {"crack_energy", crack_energy()},
             {"work", work_},
             {"max_damage", now_.damage.maxCoeff()}}};
    for (std::size_t s = 0; s < m_.sets.size(); ++s) {
      for (Ix axis = 0; axis < 2; ++axis) {
        double force = 0;
        double displacement = 0;
        for (const SetNode& member : m_.sets[s]) {
          force += now_.forces[2 * member.node + axis];
          displacement += member.share * now_.displacements[2 * member.node + axis];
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
                    {"max_damage", now_.damage.maxCoeff()}}},
                  {}};
    double coarsest = 0;
    for (const BrittleTriangle& triangle : triangles_) {
      if (triangle.kept(now_.damage.data()) < 0.25)
        coarsest = std::max(coarsest, std::sqrt(2 * triangle.point.volume / scene_.depth));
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
    for (Ix n = 0; n < now_.damage.size(); ++n) {
      const Vec<2> moved{{now_.displacements[2 * n], now_.displacements[2 * n + 1]}};
      grid.points.add(m_.nodes[n] + moved);
      grid.point_data[0].add(moved);
      grid.point_data[1].add(now_.damage[n]);
    }
    for (const BrittleTriangle& triangle : triangles_) {
      grid.corners.insert(grid.corners.end(), triangle.nodes, triangle.nodes + 3);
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
        rows.append({{{"x", m_.nodes[n][0] + now_.displacements[2 * n]},
                      {"y", m_.nodes[n][1] + now_.displacements[2 * n + 1]},
                      {"ux", now_.displacements[2 * n]},
                      {"uy", now_.displacements[2 * n + 1]},
                      {"damage", now_.damage[n]}}});
      }
    }
    return {{"nodes.csv", named_csv("body,node", names, rows)}};
  }

  [[nodiscard]] std::string figures(const Series& series) const override {
    std::vector<double> damage;
    damage.reserve(triangles_.size());
    for (const BrittleTriangle& triangle : triangles_)
      damage.push_back(
          (now_.damage[triangle.nodes[0]] + now_.damage[triangle.nodes[1]] + now_.damage[triangle.nodes[2]]) /
          3);
    std::vector<std::string> forces;
    for (std::size_t s = 0; s < m_.sets.size(); ++s)
      forces.insert(forces.end(), {name_of_set(s) + ".force_x", name_of_set(s) + ".force_y"});
    return grid_figure(grid(), damage, "damage") +
           plot(series, "time", "force", forces, "The forces on the sets.") +
           plot(series, "time", "energy", {"work", "elastic_energy", "crack_energy"},
                "A crack that runs by itself loses what the work has beyond these two.");
  }

 private:
  [[nodiscard]] std::string name_of_set(std::size_t s) const {
    return fmt::format("meshes.{}.sets.{}", scene_.meshes[scene_.sets[s].mesh].name, scene_.sets[s].name);
  }

  [[nodiscard]] double crack_energy() const {
    double sum = 0;
    for (const BrittleTriangle& triangle : triangles_) {
      for (Index k = 0; k < 9; ++k)
        sum += now_.damage[triangle.nodes[k / 3]] * triangle.crack_entry(k / 3, k % 3, spec_.length) *
               now_.damage[triangle.nodes[k % 3]];
    }
    return sum / 2;
  }

  const Scene& scene_;
  const PhaseFieldSpec& spec_;
  StaticModel m_;
  std::vector<BrittleTriangle> triangles_;
  PhaseFieldSolver solver_;
  const Stage* stage_ = nullptr;
  std::vector<Ix> drivers_;  // of each unknown: a set, or -1

  PhaseFieldState now_;
  double work_ = 0;
};

}  // namespace

std::unique_ptr<Analysis> phase_field_analysis(const Scene& scene, Device& device) {
  return std::make_unique<PhaseFieldAnalysis>(scene, device);
}

}  // namespace riprap::exact
