// A plate that vibrates between a floor and a ceiling.
#include <fmt/format.h>

#include "host/lcp/active_set.hpp"
#include "host/report/plots.hpp"
#include "host/structures/drawing.hpp"
#include "host/structures/plate_model.hpp"

namespace riprap::exact {

namespace {

class PlateAnalysis final : public Analysis {
 public:
  explicit PlateAnalysis(const Scene& scene)
      : plate_(scene.structure.plate),
        m_(scene),
        u_(Vector::Zero(m_.mass.rows())),
        v_(u_),
        last_v_(u_),
        carried_(Vector::Zero(m_.to_velocity.rows())) {
    place_obstacles();
    forces_ = Vector::Zero(limits_.size());
    if (plate_.initial_pressure != 0) {
      ActiveSet method(m_.stiffness, rows_);
      if (!method.is_definite())
        scene.meshes[0].origin.fail("an initial_pressure needs supports that hold the plate");
      u_ = method.solve(plate_.initial_pressure * m_.unit_load, limits_).u;
    }
    first_deflection_ = largest_size(m_.deflections.transpose() * u_);
    first_energy_ = u_.dot(m_.stiffness * u_) / 2;
  }

  void enter_stage(const Stage& stage) override {
    stage_ = &stage;
    h_ = stage.time_step;
    const Sparse matrix = plate_.midpoint ? Sparse(4 / (h_ * h_) * m_.mass + m_.stiffness)
                                          : Sparse(1 / (h_ * h_) * m_.mass + plate_.beta * m_.stiffness);
    method_ = ActiveSet(matrix, rows_);
    if (!method_.is_definite())
      stage.time_step_origin.fail(
          "with this step, the plate's mass or its stiffness is lost in rounding beside the other");
  }

  // Both schemes solve for a small difference, which keeps rounding out of the energy.
  StepFacts step(const Clock& clock) override {
    const Level& pressure = stage_->levels[0];
    const Vector load =
        pressure.value * ramp_factor(pressure, clock, h_, plate_.midpoint ? 0.5 : 0) * m_.unit_load;
    const double e = plate_.restitution;
    const Vector limits =
        plate_.midpoint ? Vector(limits_ - rows_.transpose() * u_)
                        : Vector((1 + e) * limits_ - rows_.transpose() * ((1 + e) * u_ + (1 - e) * h_ * v_));
    Vector right_side = load - m_.stiffness * u_;
    if (plate_.midpoint) right_side += 2 / h_ * (m_.to_velocity.transpose() * (m_.velocity_mass * carried_));
    const QpAnswer found = method_.solve(right_side, limits, where_positive(forces_));
    if (!found.is_feasible) throw RunError("the floor and the ceiling leave the plate no room");
    if (!std::isfinite(found.u.squaredNorm())) throw RunError("the plate's motion is no longer finite");

    last_v_ = v_;
    v_ = plate_.midpoint ? Vector(2 / h_ * found.u) : Vector(v_ + found.u / h_);
    if (plate_.midpoint) carried_ = 2 * (m_.to_velocity * v_) - carried_;
    const Vector travel = h_ / 2 * (v_ + (plate_.midpoint ? v_ : last_v_));
    u_ += h_ * v_;
    forces_ = found.multipliers;
    work_ += load.dot(travel);
    StepFacts facts{found.changes};
    if (forces_.isZero(0)) return facts;
    const double loss = forces_.dot(rows_.transpose() * travel);
    contact_loss_ += loss;
    largest_gain_ = std::max(largest_gain_, -loss);
    peak_overlap_ = std::max(peak_overlap_, overlap());
    const Vector slacks =
        (limits - rows_.transpose() * found.u) / std::max(largest_size(u_), largest_size(found.u));
    for (Ix k = 0; k < slacks.size(); ++k)
      facts.residual = std::max(facts.residual, forces_[k] > 0 ? std::abs(slacks[k]) : -slacks[k]);
    return facts;
  }

  std::vector<Field> fields() override {
    return {{"deflection", u_},
            {"velocity", v_},
            {"last_velocity", last_v_},
            {"carried_velocity", carried_},
            {"forces", forces_},
            {"work", work_},
            {"contact_loss", contact_loss_},
            {"largest_gain", largest_gain_},
            {"peak_overlap", peak_overlap_}};
  }

  [[nodiscard]] std::string contents() const override {
    return fmt::format("a plate of {} elements and {} unknowns", m_.mesh.elements.size(), u_.size());
  }
  [[nodiscard]] std::size_t body_count() const override { return 1; }

  // What Newmark's scheme conserves is an energy at the middle of the last step.
  [[nodiscard]] Row measure() const override {
    const auto strain_energy = [&](const Vector& u) { return u.dot(m_.stiffness * u) / 2; };
    const auto motion_energy = [&](const Vector& v) { return v.dot(m_.mass * v) / 2; };
    const double elastic =
        plate_.midpoint ? strain_energy(u_)
                        : strain_energy(u_ - h_ / 2 * v_) + (plate_.beta - 0.25) * strain_energy(h_ * v_);
    const double kinetic =
        plate_.midpoint ? carried_.dot(m_.velocity_mass * carried_) / 2 : motion_energy(v_);
    const double energy = kinetic + elastic;
    const Vector nodal = at_nodes(u_);
    return {{{"highest_deflection", nodal.maxCoeff()},
             {"lowest_deflection", nodal.minCoeff()},
             {"contact_force", forces_.sum()},
             {"kinetic_energy", kinetic},
             {"elastic_energy", elastic},
             {"energy", energy},
             {"central_energy",
              plate_.midpoint ? energy : motion_energy((v_ + last_v_) / 2) + strain_energy(u_ - h_ * v_)},
             {"work", work_},
             {"contact_dissipation", contact_loss_},
             {"energy_error", energy - first_energy_ - work_ + contact_loss_},
             {"max_overlap", overlap()}}};
  }

  [[nodiscard]] Outcome outcome(const Series& series) const override {
    const double given = first_energy_ + largest_in(series, "work");
    Outcome found{{{{"initial_deflection", first_deflection_},
                    {"first_frequency", lowest_frequency(m_.stiffness, m_.mass)},
                    {"contact_share", ratio(contact_loss_, given)},
                    {"largest_step_gain", ratio(largest_gain_, given)},
                    {"peak_overlap", peak_overlap_}}},
                  {}};
    add_energy_error(series, found);
    if (-contact_loss_ > 0.01 * given) {
      found.warnings.push_back(fmt::format(
          "The impacts have added {:.3g} % to the energy. Shorten the time step{}.",
          -100 * contact_loss_ / given, plate_.singular_mass ? "" : ", or use the singular mass"));
    }
    return found;
  }

  [[nodiscard]] ElementGrid grid() const override {
    ElementGrid grid{.point_data = {{"displacement", 3}, {"velocity", 3}, {"contact_force"}}};
    const Vector deflections = at_nodes(u_);
    const Vector speeds = at_nodes(v_);
    const Vector forces = at_nodes(-(rows_ * forces_));
    for (Ix n = 0; n < deflections.size(); ++n) {
      grid.points.add(Vec<3>{{m_.mesh.nodes[n][0], m_.mesh.nodes[n][1], deflections[n]}});
      grid.point_data[0].add(deflections[n] * unit_vector<3>(2));
      grid.point_data[1].add(speeds[n] * unit_vector<3>(2));
      grid.point_data[2].add(forces[n]);
    }
    for (const MeshElement& element : m_.mesh.elements) {
      grid.corners.insert(grid.corners.end(), element.nodes.begin(), element.nodes.begin() + element.corners);
      grid.cell_ends.push_back(std::ssize(grid.corners));
    }
    return grid;
  }

  [[nodiscard]] Tables tables() const override {
    const Vector all = m_.basis * u_;
    const Vector speeds = at_nodes(v_);
    std::array<std::vector<std::string>, 2> names;
    std::array<Series, 2> rows;
    for (Ix n = 0; n < speeds.size(); ++n) {
      names[0].push_back(std::to_string(n + 1));
      rows[0].append({{{"x", m_.mesh.nodes[n][0]},
                       {"y", m_.mesh.nodes[n][1]},
                       {"deflection", all[3 * n]},
                       {"slope_x", all[3 * n + 1]},
                       {"slope_y", all[3 * n + 2]},
                       {"velocity", speeds[n]}}});
    }
    const Vector gaps = limits_ - rows_.transpose() * u_;
    for (const Ix k : where_positive(forces_)) {
      const Ix count = std::ssize(m_.moving_nodes);
      names[1].push_back(fmt::format("{},{}", m_.moving_nodes[k % count] + 1,
                                     k < count && plate_.floor ? "floor" : "ceiling"));
      rows[1].append({{{"normal_force", forces_[k]}, {"gap", gaps[k]}}});
    }
    return {{"nodes.csv", named_csv("node", names[0], rows[0])},
            {"contacts.csv", named_csv("a,b", names[1], rows[1])}};
  }

  [[nodiscard]] std::string figures(const Series& series) const override {
    const Vector deflections = at_nodes(u_);
    std::vector<double> sizes;
    for (const MeshElement& element : m_.mesh.elements) {
      double sum = 0;
      for (Index c = 0; c < element.corners; ++c) sum += deflections[element.nodes[c]];
      sizes.push_back(std::abs(sum) / element.corners);
    }
    return grid_figure(grid(), sizes, "size of the final deflection") +
           plot(series, "time", "deflection", {"highest_deflection", "lowest_deflection"},
                "The highest and the lowest node.") +
           plot(series, "time", "energy", {"energy"},
                "The energy that the scheme conserves between impacts.");
  }

 private:
  void place_obstacles() {
    Entries entries;
    std::vector<double> limits;
    for (const auto& [height, side] : {std::pair(plate_.floor, -1.0), std::pair(plate_.ceiling, 1.0)}) {
      for (Ix k = 0; k < m_.deflections.cols() && height; ++k) {
        entries.emplace_back(Sparse::InnerIterator(m_.deflections, k).row(), std::ssize(limits), side);
        limits.push_back(side * *height);
      }
    }
    rows_ = sparse_from(u_.size(), std::ssize(limits), entries);
    limits_ = vector_of(limits);
  }

  [[nodiscard]] Vector at_nodes(const Vector& values) const {
    return Vector(m_.basis * values)(Eigen::seqN(0, std::ssize(m_.mesh.nodes), 3));
  }
  [[nodiscard]] double overlap() const {
    return largest_size((rows_.transpose() * u_ - limits_).cwiseMax(0));
  }

  const PlateSpec& plate_;
  PlateModel m_;
  Sparse rows_;
  Vector limits_;
  const Stage* stage_ = nullptr;
  double h_ = 0;
  ActiveSet method_;
  double first_deflection_ = 0;
  double first_energy_ = 0;

  Vector u_;
  Vector v_;  // the mean over the last step
  Vector last_v_;
  Vector carried_;  // the midpoint scheme's, at the step's end
  Vector forces_;
  double work_ = 0;
  double contact_loss_ = 0;
  double largest_gain_ = 0;
  double peak_overlap_ = 0;
};

}  // namespace

std::unique_ptr<Analysis> plate_analysis(const Scene& scene) {
  return std::make_unique<PlateAnalysis>(scene);
}

}  // namespace riprap::exact
