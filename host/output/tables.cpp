#include "host/output/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>
#include <functional>
#include <numeric>

#include "host/files/files.hpp"
#include "host/measures/grain_fields.hpp"
#include "host/measures/measures.hpp"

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

class CsvSink final : public TableSink {
 public:
  explicit CsvSink(std::function<std::string&()> end_of_text) : text_(std::move(end_of_text)) {}

  void header(const std::string& names) override { text_() += names + "\n"; }
  void body(const std::string& name, double /*number*/) override {
    (text_() += std::exchange(begun_, true) ? "," : "") += name;
  }
  void row(std::span<const double> values) override {
    std::string& text = text_();
    for (const double value : values) append_number(text, value);
    text += '\n';
    begun_ = false;
  }

 private:
  std::function<std::string&()> text_;
  bool begun_ = false;
};

// Sends each row to the process that writes its first grain's block of ids.
class SharedCsvSink final : public TableSink {
 public:
  SharedCsvSink(std::size_t grain_count, const Scene& scene)
      : block_(static_cast<double>(grain_count + 1) / (communicator().size * rounds)), scene_(scene) {}

  void header(const std::string& names) override {
    names_ = names;
    width_ = static_cast<std::size_t>(std::count(names.begin(), names.end(), ',')) + 1;
    bodies_ = names.starts_with("id") ? 1 : 2;
  }
  void body(const std::string& /*name*/, double number) override { row_.push_back(number); }
  void row(std::span<const double> values) override {
    std::vector<double>& list = lists_[static_cast<std::size_t>(row_[0] / block_)];
    list.insert(list.end(), row_.begin(), row_.end());
    list.insert(list.end(), values.begin(), values.end());
    row_.clear();
  }

  void write(const std::filesystem::path& path) {
    write_file_together(path, rounds, [&](Index round) { return text_of(round); });
  }

 private:
  // The text of a whole table would take more memory than the run.
  static constexpr Index rounds = 16;

  std::string text_of(Index round) {
    const auto own = std::make_move_iterator(lists_.begin() + std::ptrdiff_t{round} * communicator().size);
    const std::vector<double> numbers = communicator().delivered<double>({own, own + communicator().size});
    std::vector<const double*> rows;
    for (std::size_t first = 0; first < numbers.size(); first += width_) rows.push_back(&numbers[first]);
    const auto place = [&](const double* row) {
      return std::tuple(row[0], row[bodies_ - 1] < 0, std::abs(row[bodies_ - 1]));
    };
    std::stable_sort(rows.begin(), rows.end(),
                     [&](const double* a, const double* b) { return place(a) < place(b); });
    std::string text;
    CsvSink csv([&]() -> std::string& { return text; });
    if (communicator().leads() && round == 0) csv.header(names_);
    for (const double* row : rows) {
      for (const double number : std::span(row, bodies_))
        csv.body(number < 0 ? scene_.walls[static_cast<std::size_t>(-1 - number)].name
                            : std::to_string(static_cast<Key>(number)),
                 number);
      csv.row({row + bodies_, row + width_});
    }
    return text;
  }

  double block_;
  const Scene& scene_;
  std::string names_;
  std::size_t width_ = 0;
  std::size_t bodies_ = 0;
  std::vector<double> row_;
  std::vector<std::vector<double>> lists_ =
      std::vector<std::vector<double>>(std::size_t{communicator().size} * rounds);
};

template <class... Values>
void add_row(TableSink& sink, const Values&... values) {
  std::array<double, (sizeof(Values) + ...) / sizeof(double)> row{};
  auto* next = reinterpret_cast<char*>(row.data());
  ((std::memcpy(next, &values, sizeof(Values)), next += sizeof(Values)), ...);
  sink.row(row);
}

template <int D>
void add_body(TableSink& sink, const Snapshot<D>& snapshot, Index body) {
  const auto grains = static_cast<Index>(snapshot.state.grains.size());
  sink.body(snapshot.name_of(body), body < grains ? snapshot.state.label_of(body) : -1.0 - (body - grains));
}

// Then a node or an element of it.
template <int D>
void add_meshed_body(TableSink& sink, const Snapshot<D>& snapshot, Index body, Key part) {
  const auto first_mesh = static_cast<Index>(snapshot.state.grains.size() + snapshot.state.walls.size());
  add_body(sink, snapshot,
           body < snapshot.model.scene.meshes.size() ? first_mesh + body
                                                     : snapshot.model.solids.body_grains[body]);
  sink.body(std::to_string(part), static_cast<double>(part));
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
std::vector<Index> ids_by_label(const State<D>& state) {
  std::vector<Index> ids(state.grains.size());
  std::iota(ids.begin(), ids.end(), 0);
  if (state.population.initial)
    std::sort(ids.begin(), ids.end(),
              [&](Index a, Index b) { return state.label_of(a) < state.label_of(b); });
  std::erase_if(ids, [&](Index id) { return !state.owns(id); });
  return ids;
}

template <int D>
void list_grain_field_rows(TableSink& sink, const Snapshot<D>& snapshot) {
  const auto row_of = [](const GrainFields<D>& fields) {
    Row row;
    add_components(row, "displacement_", fields.displacement);
    row.add("coordination", fields.coordination);
    add_tensor<D>(row, "stress", fields.stress);
    add_tensor<D>(row, "strain", fields.strain);
    return row;
  };
  std::string names = "id";
  for (const auto& [name, value] : row_of({}).values) names += "," + name;
  sink.header(names);
  const std::vector<GrainFields<D>> all = grain_fields(snapshot);
  for (const Index id : ids_by_label(snapshot.state)) {
    std::vector<double> values;
    for (const auto& [name, value] : row_of(all[id]).values)
      values.push_back(std::isnan(value) ? undefined : value);
    add_body(sink, snapshot, id);
    sink.row(values);
  }
}

template <int D>
void list_grain_rows(TableSink& sink, const Snapshot<D>& snapshot) {
  const State<D>& state = snapshot.state;
  const bool shaped = snapshot.model.scene.has_outlines();
  const bool has_heat = snapshot.model.scene.has_heat();
  sink.header("id" + headers<D>("") + ",radius" + headers<D>("v") + headers<spin_size<D>>("spin_") +
              (shaped ? (D == 2 ? ",variant,angle" : ",variant,qw,qx,qy,qz") : "") +
              (has_heat ? ",temperature" : ""));
  for (const Index id : ids_by_label(state)) {
    const Grain<D>& grain = state.grains[id];
    const auto add = [&](const auto&... more) {
      const auto with = [&](const auto&... last) {
        add_row(sink, grain.position, grain.radius, full_velocity(state, grain), grain.spin, more...,
                last...);
      };
      has_heat ? with(state.shapes.forms[id].temperature) : with();
    };
    add_body(sink, snapshot, id);
    if (!shaped) {
      add();
    } else if (const Form<D>& form = state.shapes.forms[id]; D == 2) {
      add(variant_of(snapshot.model.scene, form), 2 * std::atan2(form.orientation[1], form.orientation[0]));
    } else {
      add(variant_of(snapshot.model.scene, form), form.orientation);
    }
  }
}

template <int D>
void list_bond_rows(TableSink& sink, const Snapshot<D>& snapshot) {
  sink.header("a,b,tension,stretch,length,stiffness");
  for (const Bond& bond : snapshot.state.lattice.bonds) {
    for (const Index end : {bond.a, bond.b}) add_body(sink, snapshot, end);
    add_row(sink, bond.tension, norm(snapshot.arm(bond.a, bond.b)) - bond.length, bond.length,
            bond.stiffness);
  }
}

template <int D>
void list_contact_rows(TableSink& sink, const Snapshot<D>& snapshot) {
  sink.header("a,b,normal_force,tangential_force,gap" + headers<D>("") + headers<D>("n") + headers<D>("f") +
              ",rolling_torque");
  snapshot.each_contact_by_bodies([&](const ContactPoint<D>& contact) {
    const Vec<D> normal = (contact.a < contact.b ? 1.0 : -1.0) * contact.normal;
    for (const Index end : {std::min(contact.a, contact.b), std::max(contact.a, contact.b)})
      add_body(sink, snapshot, end);
    add_row(sink, contact.force.normal(), norm(contact.force.slide), contact.gap, contact.point, normal,
            contact.force.on_a(normal), contact.radius * norm(contact.force.roll));
  });
}

template <int D>
void list_node_rows(TableSink& sink, const Snapshot<D>& snapshot) {
  const bool has_heat = snapshot.model.scene.has_heat();
  sink.header("body,node" + headers<D>("") + headers<D>("u") + headers<D>("v") +
              (has_heat ? ",temperature" : ""));
  for (Index body = 0; body < snapshot.solids.size(); ++body) {
    Index number = 0;
    for (const NodeFields<D>& node : node_fields(snapshot.model.solids, snapshot.state.solids, body)) {
      add_meshed_body(sink, snapshot, body, ++number);
      has_heat ? add_row(sink, node.position, node.displacement, node.velocity, node.temperature)
               : add_row(sink, node.position, node.displacement, node.velocity);
    }
  }
}

template <int D>
void list_element_rows(TableSink& sink, const Snapshot<D>& snapshot) {
  std::string names = "body,element" + headers<D>("") + ",volume";
  const std::array components{"xx", "yy", "zz", "xy", "yz", "xz"};
  for (const char* name : {"stress", "strain", "plastic_strain"}) {
    for (std::size_t i = 0; i < Tensor<D>::size; ++i) names += fmt::format(",{}_{}", name, components[i]);
  }
  sink.header(names + ",von_mises,equivalent_plastic_strain");
  for (Index body = 0; body < snapshot.solids.size(); ++body) {
    const std::vector<NodeFields<D>> nodes = node_fields(snapshot.model.solids, snapshot.state.solids, body);
    const MeshElement* element = snapshot.model.solids.mesh_of(body).elements.data();
    for (const ElementFields<D>& fields :
         element_fields(snapshot.model.solids, snapshot.state.solids, body)) {
      Vec<D> centre{};
      for (Index c = 0; c < element->corners; ++c)
        centre += (1.0 / element->corners) * nodes[element->nodes[c]].position;
      add_meshed_body(sink, snapshot, body, element++->tag);
      add_row(sink, centre, fields.volume * snapshot.model.scene.depth, fields.stress, fields.strain,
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
bool list_state_table(const std::string& name, const Snapshot<D>& snapshot, TableSink& sink) {
  for (const auto& [own, list] : {std::pair{"grains", &list_grain_rows<D>},
                                  {"grain_fields", &list_grain_field_rows<D>},
                                  {"contacts", &list_contact_rows<D>},
                                  {"bonds", &list_bond_rows<D>},
                                  {"nodes", &list_node_rows<D>},
                                  {"elements", &list_element_rows<D>}}) {
    if (name != own) continue;
    list(sink, snapshot);
    return true;
  }
  return false;
}

template <int D>
void write_state_tables(const std::filesystem::path& folder, const Snapshot<D>& snapshot) {
  const auto write = [&](const std::string& name) {
    if (snapshot.state.subdomain) {
      SharedCsvSink sink(std::max(snapshot.state.grain_count(),
                                  static_cast<std::size_t>(snapshot.state.population.next_label)),
                         snapshot.model.scene);
      list_state_table(name, snapshot, sink);
      return sink.write(folder / (name + ".csv"));
    }
    GrowingFile file(folder / (name + ".csv"));
    CsvSink sink([&]() -> std::string& { return file.text(); });
    list_state_table(name, snapshot, sink);
    file.finish();
  };
  write("grains");
  if (snapshot.stage.output.grain_fields) write("grain_fields");
  write("contacts");
  if (snapshot.model.scene.has_lattices()) write("bonds");
  if (!snapshot.model.scene.has_meshes()) return;
  write("nodes");
  write("elements");
}

template bool list_state_table(const std::string&, const Snapshot<2>&, TableSink&);
template bool list_state_table(const std::string&, const Snapshot<3>&, TableSink&);
template void write_state_tables(const std::filesystem::path&, const Snapshot<2>&);
template void write_state_tables(const std::filesystem::path&, const Snapshot<3>&);

}  // namespace riprap
