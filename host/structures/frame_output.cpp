// A frame's measures, results and tables.
#include <fmt/format.h>

#include "host/structures/frame_analysis.hpp"

namespace riprap::exact {

std::string FrameAnalysis::contents() const {
  return fmt::format("a frame of {} elements, with {} conditions of yield and contact", m_.elements.size(),
                     m_.facet_count() + m_.contact_count());
}

std::size_t FrameAnalysis::body_count() const {
  return (m_.nodes.empty() ? 0 : 1) + m_.size() - m_.first_projectile;
}

Vec<2> FrameAnalysis::forces_at(const FramePoint& point) const {
  return (1 / point.root_weight) *
         Vec<2>{{mid_stress_[point.stress], point.bends ? mid_stress_[point.stress + 1] : 0}};
}

Vec<2> FrameAnalysis::shift_of(const FrameNode& node, const Vector& values) const {
  return {{values[node.unknowns[0]], values[node.unknowns[1]]}};
}

Vec<2> FrameAnalysis::place_of(const FramePoint& point, double magnification) const {
  Vec<2> place{};
  for (const int end : {0, 1}) {
    const FrameNode& node = m_.nodes[m_.elements[point.element].nodes[end]];
    place += (end == 0 ? 1 - point.along : point.along) *
             (node.position + magnification * shift_of(node, displacement_));
  }
  return place;
}

Vec<2> FrameAnalysis::projectile_place(Ix index, double magnification) const {
  const ImpactorSpec& projectile = m_.spec.impactors[index];
  return (projectile.node ? m_.nodes[*projectile.node].position : Vec<2>{}) +
         (magnification * displacement_[m_.first_projectile + index] - projectile.gap) *
             to_vec<2>(projectile.direction);
}

// The Gauss point nearest to each, where hinges form first.
std::vector<std::pair<std::string, Ix>> FrameAnalysis::member_ends() const {
  std::vector<std::pair<std::string, Ix>> ends;
  Ix element = 0;
  for (const MemberSpec& member : m_.spec.members) {
    ends.emplace_back("members." + member.name + ".start", m_.elements[element].first_point);
    element += member.elements;
    ends.emplace_back("members." + member.name + ".end", m_.elements[element - 1].end_point - 1);
  }
  return ends;
}

Row FrameAnalysis::measure() const {
  Row row;
  const double energy = kinetic_energy() + elastic_energy() + hardening_energy();
  const double plastic = plastic_work(0, m_.facet_count());
  const Vector now = gaps();
  double yielding = 0;
  for (const FramePoint& point : m_.points)
    yielding +=
        multipliers_.segment(point.first_facet, point.end_facet - point.first_facet).sum() > 0 ? 1 : 0;
  row.values = {{"kinetic_energy", kinetic_energy()},
                {"elastic_energy", elastic_energy()},
                {"hardening_energy", hardening_energy()},
                {"energy", energy},
                {"work", work_},
                {"plastic_dissipation", plastic},
                {"contact_dissipation", contact_loss_},
                {"numerical_dissipation", numerical_loss_},
                {"energy_error", energy - first_energy_ - work_ + plastic + contact_loss_ + numerical_loss_},
                {"yielding_points", yielding},
                {"max_overlap", largest_size(now.cwiseMin(0))}};
  for (std::size_t n = 0; n < m_.spec.nodes.size(); ++n) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Ix k = m_.nodes[n].unknowns[axis];
      if (k < 0) continue;
      const auto name = [&](const char* quantity) {
        return fmt::format("nodes.{}.{}_{}", m_.spec.nodes[n].name, quantity,
                           axis == 2 ? "rotation" : axis_names[axis]);
      };
      row.add(name("displacement"), displacement_[k]);
      row.add(name("velocity"), velocity_[k]);
      row.add(name("reaction"), reactions_[k]);
    }
  }
  for (const auto& [name, point] : member_ends()) {
    row.add(name + ".normal_force", forces_at(m_.points[point])[0]);
    row.add(name + ".moment", forces_at(m_.points[point])[1]);
  }
  for (Ix c = 0; c < now.size(); ++c) {
    const ImpactorSpec& impactor = m_.spec.impactors[c];
    const std::string prefix = (impactor.mass ? "projectiles." : "obstacles.") + impactor.name;
    row.add(prefix + ".gap", now[c]);
    row.add(prefix + ".impulse", multipliers_[m_.facet_count() + c]);
    if (impactor.mass) row.add(prefix + ".speed", velocity_[m_.first_projectile + c]);
  }
  return row;
}

Outcome FrameAnalysis::outcome(const Series& series) const {
  Outcome found;
  Row& results = found.results;
  const auto finite = [](double value) { return value < infinity ? value : undefined; };
  const double plastic = plastic_work(0, m_.facet_count()) + hardening_energy();
  if (m_.first_projectile < m_.size()) {
    const auto if_hit = [&](double value) { return impact_times_[0] < infinity ? value : undefined; };
    const double impact_energy =
        if_hit(m_.spec.impactors[0].mass.value_or(0) * impact_speeds_[0] * impact_speeds_[0] / 2);
    Vector own = velocity_;
    own.tail(m_.size() - m_.first_projectile).setZero();
    results.values = {{"rebound_speed", if_hit(rebound_speeds_[0])},
                      {"impact_time", finite(impact_times_[0])},
                      {"first_impulse", if_hit(impact_impulses_[0])},
                      {"impact_energy", impact_energy},
                      {"plastic_share", ratio(plastic, impact_energy)},
                      {"contact_share", ratio(contact_loss_, impact_energy)},
                      {"frame_share", ratio(own.dot(m_.mass * own) / 2 + elastic_energy(), impact_energy)}};
    if (multipliers_[m_.facet_count()] > 0)
      found.warnings.push_back(fmt::format(
          "'{}' is still in contact, so its rebound speed is not the final one.", m_.spec.impactors[0].name));
  }
  if (m_.facet_count() > 0) {
    results.add("first_yield_time", finite(first_yields_.minCoeff()));
    results.add("plastic_energy", plastic);
    results.add("yield_overshoot", peak_overshoot_);
  }
  if (m_.contact_count() > 0) {
    results.add("contact_dissipation", contact_loss_);
    results.add("peak_overlap", peak_overlap_);
  }
  if (!m_.elements.empty()) {
    std::vector<bool> free = m_.free_unknowns(m_.scene.stages.front());
    std::fill(free.begin() + m_.first_projectile, free.end(), false);
    const Sparse basis = selection(free);
    results.add("period", 1 / lowest_frequency(projected(m_.stiffness(), basis), projected(m_.mass, basis)));
  }
  add_energy_error(series, found);

  for (const ImpactorSpec& impactor : m_.spec.impactors) {
    if (theta_ * (1 + impactor.restitution) > 1)
      found.warnings.push_back(fmt::format(
          "Impacts of '{}' can add energy, because theta is above 1/(1 + restitution).", impactor.name));
  }
  double travel = 0;
  for (const std::string& column : series.names) {
    if (column.ends_with(".gap") || column.ends_with(".displacement_x") ||
        column.ends_with(".displacement_y"))
      travel = std::max(travel, largest_in(series, column));
  }
  if (peak_overlap_ > 0.05 * travel && peak_overlap_ > 1e-9 * largest_size(displacement_))
    found.warnings.push_back(fmt::format(
        "A contact closed within a step, and overlapped by {:.3g}. Shorten the time step.", peak_overlap_));
  double turn = 0;
  for (const FrameElement& element : m_.elements) {
    const FrameNode& a = m_.nodes[element.nodes[0]];
    const FrameNode& b = m_.nodes[element.nodes[1]];
    turn = std::max(
        turn, norm(shift_of(a, displacement_) - shift_of(b, displacement_)) / norm(a.position - b.position));
  }
  if (turn > 0.3)
    found.warnings.push_back(fmt::format(
        "An element has turned or stretched by {:.2g}, and displacements are taken as small.", turn));
  return found;
}

ElementGrid FrameAnalysis::grid() const {
  ElementGrid grid{.dimension = 1,
                   .point_data = {{"displacement", 3}, {"velocity", 3}},
                   .cell_data = {{"member"}, {"normal_force"}, {"moment"}, {"plastic_dissipation"}}};
  const auto add_point = [&](const Vec<2>& position, const Vec<2>& displacement, const Vec<2>& velocity) {
    grid.points.add(position);
    grid.point_data[0].add(displacement);
    grid.point_data[1].add(velocity);
  };
  const auto end_cell = [&](const std::array<double, 4>& values) {
    grid.cell_ends.push_back(std::ssize(grid.corners));
    for (std::size_t k = 0; k < values.size(); ++k) grid.cell_data[k].add(values[k]);
  };
  for (const FrameNode& node : m_.nodes)
    add_point(node.position + shift_of(node, displacement_), shift_of(node, displacement_),
              shift_of(node, velocity_));
  for (const FrameElement& element : m_.elements) {
    const FramePoint& first = m_.points[element.first_point];
    const FramePoint& last = m_.points[element.end_point - 1];
    const Vec<2> forces = 0.5 * (forces_at(first) + forces_at(last));
    grid.corners.insert(grid.corners.end(), element.nodes.begin(), element.nodes.end());
    end_cell({static_cast<double>(element.member), forces[0], forces[1],
              plastic_work(first.first_facet, last.end_facet)});
  }
  for (Ix k = m_.first_projectile; k < m_.size(); ++k) {
    const Ix index = k - m_.first_projectile;
    const Vec<2> direction = to_vec<2>(m_.spec.impactors[index].direction);
    add_point(projectile_place(index, 1), displacement_[k] * direction, velocity_[k] * direction);
    grid.corners.push_back(std::ssize(m_.nodes) + index);
    end_cell({-1, 0, 0, 0});
  }
  return grid;
}

Tables FrameAnalysis::tables() const {
  std::array<std::vector<std::string>, 3> names;
  std::array<Series, 3> rows;
  for (const FrameNode& node : m_.nodes) {
    const std::size_t n = names[0].size();
    names[0].push_back(n < m_.spec.nodes.size() ? m_.spec.nodes[n].name : std::to_string(n));
    const Vec<2> u = shift_of(node, displacement_);
    const Vec<2> v = shift_of(node, velocity_);
    rows[0].append({{{"x", node.position[0] + u[0]},
                     {"y", node.position[1] + u[1]},
                     {"ux", u[0]},
                     {"uy", u[1]},
                     {"rotation", node.unknowns[2] < 0 ? undefined : displacement_[node.unknowns[2]]},
                     {"vx", v[0]},
                     {"vy", v[1]}}});
  }
  for (const FramePoint& point : m_.points) {
    names[1].push_back(m_.spec.members[m_.elements[point.element].member].name);
    Row row{{{"x", place_of(point, 0)[0]},
             {"y", place_of(point, 0)[1]},
             {"normal_force", forces_at(point)[0]},
             {"moment", forces_at(point)[1]},
             {"plastic_dissipation", plastic_work(point.first_facet, point.end_facet)}}};
    for (Ix k = 0; k < 4; ++k) {
      const Ix facet = point.first_facet + k;
      const bool yielded = facet < point.end_facet && first_yields_[facet] < infinity;
      row.add(fmt::format("facet_{}_first_time", k + 1), yielded ? first_yields_[facet] : undefined);
      row.add(fmt::format("facet_{}_power", k + 1),
              yielded ? multipliers_[facet] / (theta_ * stage_->time_step) : 0);
    }
    rows[1].append(row);
  }
  const Vector now = gaps();
  for (Ix c = 0; c < now.size(); ++c) {
    const ImpactorSpec& impactor = m_.spec.impactors[c];
    names[2].push_back(impactor.name + "," + (impactor.node ? m_.spec.nodes[*impactor.node].name : "ground"));
    rows[2].append(
        {{{"normal_force", multipliers_[m_.facet_count() + c] / stage_->time_step}, {"gap", now[c]}}});
  }
  return {{"nodes.csv", named_csv("node", names[0], rows[0])},
          {"points.csv", named_csv("member", names[1], rows[1])},
          {"contacts.csv", named_csv("a,b", names[2], rows[2])}};
}

}  // namespace riprap::exact
