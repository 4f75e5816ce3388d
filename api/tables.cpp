#include "api/tables.hpp"

#include "host/measures/coarse_fields.hpp"
#include "host/measures/findings.hpp"
#include "host/measures/measures.hpp"
#include "host/measures/shape_views.hpp"
#include "host/output/frames.hpp"
#include "host/output/tables.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

class NumbersSink final : public TableSink {
 public:
  void header(const std::string& names) override { numbers.names = split(names, ','); }
  void body(const std::string& /*name*/, double number) override { numbers.values.push_back(number); }
  void row(std::span<const double> values) override {
    numbers.values.insert(numbers.values.end(), values.begin(), values.end());
  }

  Numbers numbers;
};

Numbers numbers_of(const Series& series) {
  Numbers numbers{series.names, {}};
  for (const std::vector<double>& row : series.rows)
    numbers.values.insert(numbers.values.end(), row.begin(), row.end());
  return numbers;
}

Numbers numbers_of(const Row& row) {
  Series series;
  series.append(row);
  return numbers_of(series);
}

// A row for each point, with the piece that it belongs to.
Numbers numbers_of(const PolyData& data, const std::string& value) {
  Numbers numbers{{"piece", "x", "y", "z", value}, {}};
  const std::vector<DataArray>& arrays = data.cell_data.empty() ? data.point_data : data.cell_data;
  const DataArray& values = *std::find_if(arrays.begin(), arrays.end(),
                                          [&](const DataArray& array) { return array.name == value; });
  std::size_t point = 0;
  for (std::size_t piece = 0; piece < data.cell_ends.size(); ++piece) {
    for (; point < static_cast<std::size_t>(data.cell_ends[piece]); ++point) {
      const double* at = &data.points.values[3 * point];
      numbers.values.insert(numbers.values.end(),
                            {static_cast<double>(piece), at[0], at[1], at[2], values.values[piece]});
    }
  }
  return numbers;
}

// The nodes of meshes, where they are drawn.
template <int D>
Numbers dots_of(const Snapshot<D>& snapshot) {
  DataArray places{"places", 3};
  for (Index body = 0; body < snapshot.solids.size(); ++body) {
    for (const NodeFields<D>& node : node_fields(snapshot.model.solids, snapshot.state.solids, body))
      places.add(node.position + way_into_cell(snapshot, body, node.position));
  }
  return {{"x", "y", "z"}, std::move(places.values)};
}

}  // namespace

template <int D>
Numbers table_named(const std::string& name, const Snapshot<D>& snapshot) {
  const History<D>& history = snapshot.history;
  if (NumbersSink sink; list_state_table(name, snapshot, sink)) return std::move(sink.numbers);
  if (name == "series") return numbers_of(history.series);
  if (name == "orientation") {
    Series roses = history.roses.rows.empty()
                       ? Series{}
                       : history.roses.where("stage", 0, static_cast<double>(snapshot.state.clock.stage - 1));
    for (const Row& row : contact_rose(snapshot)) roses.append(row);
    return numbers_of(roses);
  }
  if (name == "force_distribution") return numbers_of(force_histogram(snapshot));
  if (name == "profiles") return numbers_of(findings_of(snapshot).profiles);
  if (name == "fields") return numbers_of(coarse_fields(snapshot).table());
  if (name == "cycles") return numbers_of(cycle_table(history.series, D));
  if (name == "loops") return numbers_of(findings_of(snapshot).loops);
  if (name == "results") return numbers_of(findings_of(snapshot).results);
  if (name == "measures") {
    // Means are taken since the last row, so at a row they are that row's.
    return history.last_row.totals.steps == snapshot.state.totals.steps
               ? Numbers{history.series.names, history.series.rows.back()}
               : numbers_of(measure_all(snapshot));
  }
  if (name == "balls" || name == "faces")
    return numbers_of(grain_pieces(snapshot)[name == "balls" ? 0 : 1], "radius");
  if (name == "dots") return dots_of(snapshot);
  if (name == "chains") return numbers_of(contact_lines(snapshot), "normal_force");
  if (name == "walls") return numbers_of(wall_faces(snapshot), "normal_force");
  throw InputError(
      "no table is named '" + name + "'; " +
      suggestion(name, {"grains",   "contacts", "bonds",    "nodes",       "elements",           "series",
                        "measures", "results",  "profiles", "orientation", "force_distribution", "balls",
                        "faces",    "dots",     "chains",   "walls",       "grain_fields",       "fields",
                        "cycles",   "loops"}));
}

template Numbers table_named(const std::string&, const Snapshot<2>&);
template Numbers table_named(const std::string&, const Snapshot<3>&);

}  // namespace riprap
