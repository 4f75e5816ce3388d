#include "host/measures/stops.hpp"

#include "host/util/text.hpp"

namespace riprap {

namespace {

constexpr std::int64_t steps_to_a_mark = 5;

bool is_mean(const std::string& column) {
  const std::string name = column.substr(column.rfind('.') + 1);
  const auto holds = [&](const char* part) { return name.find(part) != std::string::npos; };
  return name == "p" || name == "q" || name == "sweeps" || name == "time_step" ||
         std::ranges::any_of(std::array{"stress", "pressure", "force", "torque", "friction", "_number"},
                             holds);
}

bool stops_on_a_mean(const Stage& stage) {
  return std::ranges::any_of(stage.stops, [](const Stop& stop) { return is_mean(stop.column); });
}

double value_in(const Series& one_row, const std::string& column) {
  return one_row.has(column) ? one_row.at(0, column) : undefined;
}

Series series_of(const Row& row) {
  Series series;
  if (!row.values.empty()) series.append(row);
  return series;
}

}  // namespace

void check_stops(const Scene& scene, const Series& series) {
  for (const Stage& stage : scene.stages) {
    for (const Stop& stop : stage.stops) {
      if (series.has(stop.column)) continue;
      std::vector<std::string> names = series.names;
      names.emplace_back("rest");
      stop.origin.fail("unknown key; expected `rest`, or a column of series.csv; " +
                       suggestion(stop.column, names).substr(0, 200));
    }
  }
}

bool stops_are_met(const Stage& stage, const StopValues& values) {
  return std::ranges::any_of(stage.stops, [&](const Stop& stop) {
    const double start = value_in(values.start, stop.column);
    const double now = value_in(values.now, stop.column);
    return (now - stop.value) * (stop.value - start) >= 0;
  });
}

double steps_to_stop(const Stage& stage, const StopValues& values) {
  double fewest = infinity;
  for (const Stop& stop : stage.stops) {
    const double now = value_in(values.now, stop.column);
    const double steps = (stop.value - now) / (now - value_in(values.before, stop.column));
    if (!is_mean(stop.column) && steps > 0) fewest = std::min(fewest, steps);
  }
  return fewest;
}

// A stage that stops on a mean must know from the one before on which side it starts.
template <int D>
bool StopWatcher<D>::is_due(const Scene& scene, const Clock& clock) {
  const auto number = static_cast<std::size_t>(clock.stage);
  return !scene.stages[number].stops.empty() ||
         (clock.stage_step % steps_to_a_mark == 0 && number + 1 < scene.stages.size() &&
          stops_on_a_mean(scene.stages[number + 1]));
}

template <int D>
Row StopWatcher<D>::values_in(const Snapshot<D>& snapshot) {
  Row values;
  for (const Stop& stop : snapshot.stage.stops) {
    for (const Measure<D> measure : all_measures<D>) {
      if (measures_.contains(stop.column) && measures_[stop.column] != measure) continue;
      Row row;
      measure(snapshot, row);
      const auto found = std::ranges::find(row.values, stop.column, &std::pair<std::string, double>::first);
      if (found == row.values.end()) continue;
      measures_[stop.column] = measure;
      values.values.push_back(*found);
    }
  }
  return values;
}

template <int D>
void StopWatcher<D>::start(const Snapshot<D>& snapshot, History<D>& history) {
  if (history.older_mark.wall_impulses.size() != snapshot.walls.size())
    history.older_mark = snapshot.as_mark();
  Row values;
  if (!snapshot.stage.stops.empty())
    values = values_in({snapshot.model, snapshot.state, history, history.older_mark});
  Row known = values;
  for (std::size_t k = 0; k < values.values.size(); ++k) {
    auto& [column, value] = values.values[k];
    if (is_mean(column)) known.values[k].second = undefined;
    if (is_mean(column) && std::isnan(value)) value = 0;
  }
  history.stops = {series_of(values), {}, series_of(known)};
  history.older_mark = history.newer_mark = snapshot.as_mark();
}

template <int D>
void StopWatcher<D>::watch(const Model<D>& model, const State<D>& state, History<D>& history) {
  const Snapshot<D> snapshot(model, state, history, history.older_mark);
  Row values = values_in(snapshot);
  Row starts = values;
  for (std::size_t k = 0; k < values.values.size(); ++k) {
    auto& [column, value] = values.values[k];
    // A stage's first steps hold the blow of its drives.
    if (is_mean(column) && state.clock.stage_step <= 2 * steps_to_a_mark) value = undefined;
    const double start = value_in(history.stops.start, column);
    starts.values[k].second = std::isnan(start) ? value : start;
  }
  history.stops = {series_of(starts), history.stops.now, series_of(values)};
  if (state.clock.stage_step % steps_to_a_mark == 0)
    history.older_mark = std::exchange(history.newer_mark, snapshot.as_mark());
}

template class StopWatcher<2>;
template class StopWatcher<3>;

}  // namespace riprap
