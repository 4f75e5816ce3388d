// The measures, tables and figures of static contact.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

#include "host/report/page.hpp"
#include "host/report/plots.hpp"
#include "host/structures/drawing.hpp"
#include "host/structures/static_analysis.hpp"
#include "host/util/text.hpp"

namespace riprap::exact {

std::string StaticAnalysis::contents() const {
  return fmt::format("{} elements and {} pairs of nodes", m_.elements.size(), m_.pairs.size());
}

Vector StaticAnalysis::pressures() const {
  Vector values = forces_;
  for (Ix p = 0; p < values.size(); ++p) values[p] = values[p] > 0 ? values[p] / m_.pairs[p].area : 0;
  return values;
}

Series StaticAnalysis::element_rows() const {
  Series rows;
  for (const StaticElement& element : m_.elements) {
    Tensor<2> stress{};
    Vec<2> centre{};
    double plastic = 0;
    double volume = 0;
    double energy = 0;
    for (Ix q = element.first_point; q < element.end_point; ++q) {
      Tensor<2> own{};
      std::copy_n(&stresses_[4 * q], 4, own.entries);
      stress += m_.points[q].volume * own;
      plastic += m_.points[q].volume * plastic_[5 * q + 4];
      energy += m_.points[q].volume * element.law.energy_density(own);
      volume += m_.points[q].volume;
    }
    for (Index c = 0; c < element.corners.corners; ++c)
      centre += (1.0 / element.corners.corners) * m_.nodes[element.corners.nodes[c]];
    stress = (1 / volume) * stress;
    rows.append({{{"element", static_cast<double>(element.corners.tag)},
                  {"x", centre[0]},
                  {"y", centre[1]},
                  {"volume", volume},
                  {"stress_xx", stress[0]},
                  {"stress_yy", stress[1]},
                  {"stress_zz", stress[2]},
                  {"stress_xy", stress[3]},
                  {"von_mises", von_mises(stress)},
                  {"equivalent_plastic_strain", plastic / volume},
                  {"elastic_energy", energy}}});
  }
  return rows;
}

void StaticAnalysis::check_hertz() const {
  const StaticSpec& solids = m_.scene.structure.solids;
  const auto is_alike = [&](const StaticElement& e) { return e.material == m_.elements[0].material; };
  if (!m_.is_axisymmetric || m_.scene.meshes.size() != 2 || solids.facings.size() != 1 ||
      !std::all_of(m_.elements.begin(), m_.elements.end(), is_alike))
    solids.hertz_origin.fail(
        "expected two axisymmetric meshes of one material, with one contact between them");
}

// For two equal spheres. Their approach is that of the nodes that are fixed or driven along the axis.
void StaticAnalysis::add_hertz(Row& row) const {
  const double radius = m_.scene.structure.solids.hertz_radius.value_or(0);
  const Material& material = m_.scene.materials[m_.elements[0].material];
  const double modulus =
      material.young_modulus.value_or(0) / (1 - material.poisson_ratio * material.poisson_ratio);
  Box<1> travel;
  for (Ix k = 1; k < m_.size(); k += 2) {
    if (drivers_[k] >= 0) travel.include(Vec<1>{{displacement_[k]}});
  }
  const double approach = travel.size()[0];
  double reach = 0;
  for (const Ix p : where_positive(forces_)) reach = std::max(reach, m_.nodes[m_.pairs[p].node][0]);
  const double peak = modulus * std::sqrt(2 * approach / radius) / std::numbers::pi;
  row.add("approach", approach);
  row.add("contact_radius", reach);
  row.add("hertz_contact_radius", std::sqrt(radius * approach / 2));
  row.add("hertz_peak_pressure", peak);
  row.add("peak_pressure_error", ratio(largest_size(pressures()), peak) - 1);
}

Row StaticAnalysis::measure() const {
  const Series rows = element_rows();
  double energy = 0;
  for (const double part : rows.column("elastic_energy")) energy += part;
  double area = 0;
  for (const Ix p : where_positive(forces_)) area += m_.pairs[p].area;
  Row row{{{"peak_pressure", largest_size(pressures())},
           {"mean_pressure", area > 0 ? forces_.sum() / area : 0},
           {"contact_force", forces_.sum()},
           {"contact_area", area},
           {"max_von_mises", largest_in(rows, "von_mises")},
           {"max_plastic_strain", largest_in(rows, "equivalent_plastic_strain")},
           {"elastic_energy", energy},
           {"kinetic_energy", 0},
           {"max_overlap", largest_size(m_.gaps_at(displacement_).cwiseMin(0))}}};
  if (m_.scene.structure.solids.hertz_radius) add_hertz(row);
  for (std::size_t s = 0; s < m_.sets.size(); ++s) {
    const std::string prefix =
        "meshes." + m_.scene.meshes[m_.scene.sets[s].mesh].name + ".sets." + m_.scene.sets[s].name;
    for (const int axis : {0, 1}) {
      double force = 0;
      double shift = 0;
      for (const SetNode& member : m_.sets[s]) {
        force += external_[2 * member.node + axis];
        shift += member.share * displacement_[2 * member.node + axis];
      }
      row.add(prefix + ".force_" + axis_names[axis], force);
      row.add(prefix + ".displacement_" + axis_names[axis], shift);
    }
  }
  return row;
}

Outcome StaticAnalysis::outcome(const Series& series) const {
  Outcome found;
  for (const char* name : {"peak_pressure", "mean_pressure", "contact_force", "contact_radius",
                           "max_von_mises", "max_plastic_strain"}) {
    if (series.has(name)) found.results.add(name, series.column(name).back());
  }
  if (series.has("peak_pressure_error"))
    found.results.add("peak_pressure_error",
                      series.rows.size() > 1 ? largest_in(series, "peak_pressure_error") : undefined);
  if (m_.pairs.empty() && m_.scene.meshes.size() > 1)
    found.warnings.emplace_back(
        "The meshes pass through each other, because no [contacts.NAME] pairs their surfaces.");
  for (Ix p = 0; p < forces_.size(); ++p) {
    double slide = 0;
    for (Sparse::InnerIterator entry(m_.closings, p); entry && forces_[p] > 0 && m_.pairs[p].facing >= 0;
         ++entry) {
      const Ix k = entry.index();
      slide += (k / 2 == m_.pairs[p].node ? 1 : -1) * displacement_[k] *
               (k % 2 == 0 ? -m_.pairs[p].normal[1] : m_.pairs[p].normal[0]);
    }
    if (std::abs(slide) <= m_.pairs[p].spacing) continue;
    found.warnings.emplace_back(
        "Nodes in contact have slid past their neighbours, and they stay paired as they were at the start.");
    break;
  }
  return found;
}

ElementGrid StaticAnalysis::grid() const {
  ElementGrid grid{.point_data = {{"displacement", 3}, {"contact_pressure"}},
                   .cell_data = {{"body"}, {"stress", 6}, {"von_mises"}, {"equivalent_plastic_strain"}}};
  for (Ix n = 0; n < std::ssize(m_.nodes); ++n) {
    const Vec<2> shift{{displacement_[2 * n], displacement_[2 * n + 1]}};
    grid.points.add(m_.nodes[n] + shift);
    grid.point_data[0].add(shift);
    grid.point_data[1].add(0);
  }
  const Vector values = pressures();
  for (const Ix p : where_positive(values)) {
    for (Sparse::InnerIterator entry(m_.closings, p); entry; ++entry)
      grid.point_data[1].values[entry.index() / 2] = values[p];
  }
  const Series rows = element_rows();
  for (std::size_t e = 0; e < m_.elements.size(); ++e) {
    const MeshElement& element = m_.elements[e].corners;
    grid.corners.insert(grid.corners.end(), element.nodes.begin(), element.nodes.begin() + element.corners);
    grid.cell_ends.push_back(std::ssize(grid.corners));
    grid.cell_data[0].add(static_cast<double>(m_.elements[e].mesh));
    grid.cell_data[1].add(Tensor<2>{{rows.at(e, "stress_xx"), rows.at(e, "stress_yy"),
                                     rows.at(e, "stress_zz"), rows.at(e, "stress_xy")}});
  }
  for (const std::size_t k : {2, 3}) grid.cell_data[k].values = rows.column(grid.cell_data[k].name);
  return grid;
}

Tables StaticAnalysis::tables() const {
  std::array<std::vector<std::string>, 3> names;
  Series nodes;
  for (std::size_t m = 0; m < m_.scene.meshes.size(); ++m) {
    for (Ix n = m_.first_nodes[m]; n < m_.first_nodes[m + 1]; ++n) {
      names[0].push_back(fmt::format("{},{}", m_.scene.meshes[m].name, n - m_.first_nodes[m] + 1));
      const Vec<2> u{{displacement_[2 * n], displacement_[2 * n + 1]}};
      nodes.append(
          {{{"x", m_.nodes[n][0] + u[0]}, {"y", m_.nodes[n][1] + u[1]}, {"ux", u[0]}, {"uy", u[1]}}});
    }
  }
  for (const StaticElement& element : m_.elements) names[1].push_back(m_.scene.meshes[element.mesh].name);
  Series pairs;
  const Vector values = pressures();
  const Vector now = m_.gaps_at(displacement_);
  for (Ix p = 0; p < now.size(); ++p) {
    const NodePair& pair = m_.pairs[p];
    names[2].push_back(pair.names);
    pairs.append({{{"normal_force", forces_[p]},
                   {"pressure", values[p]},
                   {"gap", now[p]},
                   {"x", m_.nodes[pair.node][0]},
                   {"y", m_.nodes[pair.node][1]},
                   {"nx", -pair.normal[0]},
                   {"ny", -pair.normal[1]}}});
  }
  return {{"nodes.csv", named_csv("body,node", names[0], nodes)},
          {"elements.csv", named_csv("body", names[1], element_rows())},
          {"contacts.csv", named_csv("a,b", names[2], pairs)}};
}

std::string StaticAnalysis::figures(const Series& series) const {
  const ElementGrid shape = grid();
  std::string html = grid_figure(shape, shape.cell_data[2].values, "von Mises stress");
  const Vector values = pressures();
  for (Ix first = 0, end = 0; first < values.size(); first = end) {
    Box<2> bounds;
    for (; end < values.size() && m_.pairs[end].names == m_.pairs[first].names &&
           m_.pairs[end].facing == m_.pairs[first].facing;
         ++end)
      bounds.include(m_.nodes[m_.pairs[end].node]);
    const int axis = bounds.size()[0] >= bounds.size()[1] ? 0 : 1;
    std::vector<std::pair<double, double>> sorted;
    for (Ix p = first; p < end; ++p) sorted.emplace_back(m_.nodes[m_.pairs[p].node][axis], values[p]);
    std::sort(sorted.begin(), sorted.end());
    Chart chart{axis_names[axis], "pressure", {{"computed", {}, {}}}};
    for (const auto& [place, value] : sorted) {
      chart.curves[0].x.push_back(place);
      chart.curves[0].y.push_back(value);
    }
    if (series.has("hertz_peak_pressure")) {
      Curve& hertz = chart.curves.emplace_back(Curve{"Hertz", chart.curves[0].x, {}});
      const double reach = series.column("hertz_contact_radius").back();
      for (const double r : hertz.x)
        hertz.y.push_back(series.column("hertz_peak_pressure").back() *
                          std::sqrt(std::max(1 - r * r / (reach * reach), 0.0)));
    }
    // So that a uniform pressure is not blown up into its rounding.
    chart.curves.push_back({"", {sorted.front().first}, {0}});
    html += figure(chart_svg(chart), fmt::format("The pressure between {}.",
                                                 fmt::join(split(m_.pairs[first].names, ','), " and ")));
  }
  html += plot(series, "time", "pressure", {"peak_pressure", "hertz_peak_pressure"}, "The peak pressure.") +
          plot(series, "time", "force", {"contact_force"}, "The sum of the contact forces.");
  if (series.column("max_plastic_strain").back() > 0)
    html += grid_figure(shape, shape.cell_data[3].values, "equivalent plastic strain");
  return html;
}

}  // namespace riprap::exact
