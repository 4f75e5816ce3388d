#include "host/io/tables.hpp"

#include <fmt/format.h>

#include <numeric>

#include "host/io/files.hpp"

namespace riprap {

namespace {

// ",vx,vy,vz"; a 2D spin has no axis.
template <int N>
std::string headers(const std::string& prefix) {
  if (N == 1) return "," + prefix.substr(0, prefix.size() - 1);
  std::string text;
  for (std::size_t axis = 0; axis < N; ++axis) text += "," + prefix + axis_names[axis];
  return text;
}

// Adding zero turns -0 into 0.
void append_number(std::string& text, double value) {
  fmt::format_to(std::back_inserter(text), ",{}", value + 0.0);
}

template <int N>
void append_number(std::string& text, const Vec<N>& v) {
  for (const double value : v.entries) append_number(text, value);
}

template <class... Values>
void append_line(std::string& text, const Values&... values) {
  (append_number(text, values), ...);
  text += '\n';
}

template <int D>
std::string body_name(const Sample<D>& sample, Index body) {
  return body < sample.model.scene.meshes.size() ? sample.model.scene.meshes[body].name
                                                 : std::to_string(sample.model.solids.body_grains[body]);
}

// Among those of its group's shape; -1 for any other grain, and for a piece.
template <int D>
double variant_of(const Scene& scene, const Form<D>& form) {
  const std::optional<std::size_t>& shape = scene.groups[form.group].shape;
  if (!shape) return -1;
  std::int64_t variant = std::int64_t{form.shape} - (node_shape + 1);
  for (std::size_t s = 0; s < *shape; ++s) variant -= scene.shapes[s].variants;
  return variant < scene.shapes[*shape].variants ? static_cast<double>(variant) : -1;
}

template <int D>
void write_grains(GrowingFile& file, const Sample<D>& sample) {
  const State<D>& state = sample.state;
  const bool shaped = sample.model.scene.has_outlines();
  file.text() += "id" + headers<D>("") + ",radius" + headers<D>("v") + headers<spin_size<D>>("spin_") +
                 (shaped ? (D == 2 ? ",variant,angle\n" : ",variant,qw,qx,qy,qz\n") : "\n");
  std::vector<Index> ids(state.grains.size());
  std::iota(ids.begin(), ids.end(), 0);
  if (state.shapes.founders)
    std::sort(ids.begin(), ids.end(),
              [&](Index a, Index b) { return state.label_of(a) < state.label_of(b); });
  for (const Index id : ids) {
    const Grain<D>& grain = state.grains[id];
    std::string& text = file.text() += std::to_string(state.label_of(id));
    append_line(text, grain.position, grain.radius, full_velocity(state, grain), grain.spin);
    if (!shaped) continue;
    text.pop_back();
    const Form<D>& form = state.shapes.forms[id];
    if constexpr (D == 2) {
      append_line(text, variant_of(sample.model.scene, form),
                  2 * std::atan2(form.orientation[1], form.orientation[0]));
    } else {
      append_line(text, variant_of(sample.model.scene, form), form.orientation);
    }
  }
}

template <int D>
void write_bonds(GrowingFile& file, const Sample<D>& sample) {
  file.text() += "a,b,tension,stretch,length,stiffness\n";
  for (const Bond& bond : sample.state.shapes.bonds) {
    file.text() += sample.name_of(bond.a) + "," + sample.name_of(bond.b);
    append_line(file.text(), bond.tension, norm(sample.arm(bond.a, bond.b)) - bond.length, bond.length,
                bond.stiffness);
  }
}

template <int D>
void write_contacts(GrowingFile& file, const Sample<D>& sample) {
  file.text() += "a,b,normal_force,tangential_force,gap" + headers<D>("") + headers<D>("n") +
                 headers<D>("f") + ",rolling_torque\n";
  for (const Link<D>& link : sample.rigid_links()) {
    file.text() += sample.name_of(link.a) + "," + sample.name_of(link.b);
    append_line(file.text(), link.force.normal(), norm(link.force.slide), link.at.gap, sample.point_of(link),
                link.at.normal, link.force.on_a(link.at.normal), link.at.radius * norm(link.force.roll));
  }
  for (const Touch<D>& touch : sample.touches) {
    const auto [a, b] = sample.bodies_of(touch);
    const Vec<D> normal = (a < b ? 1.0 : -1.0) * touch.normal;
    file.text() += sample.name_of(std::min(a, b)) + "," + sample.name_of(std::max(a, b));
    append_line(file.text(), touch.force.normal(), norm(touch.force.slide), touch.gap, touch.point, normal,
                touch.force.on_a(normal), touch.radius * norm(touch.force.roll));
  }
}

template <int D>
void write_nodes(GrowingFile& file, const Sample<D>& sample) {
  file.text() += "body,node" + headers<D>("") + headers<D>("u") + headers<D>("v") + "\n";
  for (Index body = 0; body < sample.solids.size(); ++body) {
    Index number = 0;
    for (const NodeFields<D>& node : node_fields(sample.model.solids, sample.state.solids, body)) {
      file.text() += fmt::format("{},{}", body_name(sample, body), ++number);
      append_line(file.text(), node.position, node.displacement, node.velocity);
    }
  }
}

template <int D>
void write_elements(GrowingFile& file, const Sample<D>& sample) {
  file.text() += "body,element" + headers<D>("") + ",volume";
  const std::array components{"xx", "yy", "zz", "xy", "yz", "xz"};
  for (const char* name : {"stress", "strain", "plastic_strain"}) {
    for (std::size_t i = 0; i < Tensor<D>::size; ++i)
      file.text() += fmt::format(",{}_{}", name, components[i]);
  }
  file.text() += ",von_mises,equivalent_plastic_strain\n";
  for (Index body = 0; body < sample.solids.size(); ++body) {
    const std::vector<NodeFields<D>> nodes = node_fields(sample.model.solids, sample.state.solids, body);
    const MeshElement* element = sample.model.solids.mesh_of(body).elements.data();
    for (const ElementFields<D>& fields : element_fields(sample.model.solids, sample.state.solids, body)) {
      Vec<D> centre{};
      for (Index c = 0; c < element->corners; ++c)
        centre += (1.0 / element->corners) * nodes[element->nodes[c]].position;
      file.text() += fmt::format("{},{}", body_name(sample, body), element++->tag);
      append_line(file.text(), centre, fields.volume * sample.model.scene.depth, fields.stress, fields.strain,
                  fields.plastic.strain, fields.von_mises, fields.plastic.accumulated);
    }
  }
}

}  // namespace

std::string series_csv(const Series& series, std::size_t first_row) {
  std::string text = first_row == 0 ? fmt::format("{}\n", fmt::join(series.names, ",")) : "";
  for (std::size_t row = first_row; row < series.rows.size(); ++row) {
    std::string line;
    for (const double value : series.rows[row]) append_number(line, std::isnan(value) ? undefined : value);
    text.append(line, 1) += '\n';
  }
  return text;
}

template <int D>
void write_state_tables(const std::filesystem::path& folder, const Sample<D>& sample) {
  const auto write = [&](const char* name, auto* table) {
    GrowingFile file(folder / name);
    table(file, sample);
    file.finish();
  };
  write("grains.csv", write_grains<D>);
  write("contacts.csv", write_contacts<D>);
  if (sample.model.scene.has_lattices()) write("bonds.csv", write_bonds<D>);
  if (sample.solids.empty()) return;
  write("nodes.csv", write_nodes<D>);
  write("elements.csv", write_elements<D>);
}

template void write_state_tables(const std::filesystem::path&, const Sample<2>&);
template void write_state_tables(const std::filesystem::path&, const Sample<3>&);

}  // namespace riprap
