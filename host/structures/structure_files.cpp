#include "host/structures/structure_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "host/checkpoint/archive.hpp"
#include "host/checkpoint/checkpoint.hpp"
#include "host/files/files.hpp"
#include "host/report/page.hpp"
#include "host/report/plots.hpp"
#include "host/report/viewer.hpp"
#include "host/scene/sections.hpp"
#include "host/util/hash.hpp"
#include "kernels/core/config.hpp"

namespace riprap::exact {

namespace {

void list_journal(auto& archive, auto& journal) {
  list_clock(archive, journal.clock);
  archive.value("totals/steps", journal.steps);
  archive.value("totals/iterations", journal.iterations);
  archive.value("totals/unconverged_steps", journal.unconverged_steps);
  archive.value("totals/worst_residual", journal.worst_residual);
  archive.value("history/seconds", journal.seconds);
  archive.value("history/stepping_seconds", journal.stepping_seconds);
  archive.value("history/iterations_since_row", journal.iterations_since_row);
  archive.value("history/residual_since_row", journal.residual_since_row);
  archive.value("history/series", journal.series);
  archive.value("history/frame_times", journal.frame_times);
  archive.value("layout", journal.layout);
}

const Stage& stage_of(const Scene& scene, const Journal& journal) {
  return scene.stages[journal.clock.stage];
}

}  // namespace

std::string hash_of(Analysis& analysis) {
  Hash hash;
  for (const Field& field : analysis.fields()) {
    for (const double value : field.values) hash.add(value);
  }
  return fmt::format("{:016x}", hash.value());
}

std::string layout_of(const Scene& scene, const Analysis& analysis) {
  const ElementGrid grid = analysis.grid();
  Hash hash;
  for (std::size_t k = 0; k < grid.points.values.size(); k += 3)
    hash.add(grid.points.values[k], grid.points.values[k + 1]);
  for (const std::int64_t corner : grid.corners) hash.add(static_cast<Key>(corner));
  const StructureSpec& structure = scene.structure;
  return fmt::format("{:016x} {} {}", hash.value(), fmt::join(names_of(structure.frame.impactors), ","),
                     fmt::join(names_of(structure.solids.facings), ","));
}

void write_structure_checkpoint(const std::filesystem::path& path, const Scene& scene, Analysis& analysis,
                                const Journal& journal) {
  Hdf5File file;
  ArchiveWriter archive(file);
  write_saved_scene(file, scene);
  archive.value("state_hash", hash_of(analysis));
  list_journal(archive, journal);
  for (const Field& field : analysis.fields())
    archive.value("state/" + field.name, std::vector(field.values.begin(), field.values.end()));
  write_file(path, file.finish(), Durability::survives_power_cut);
}

Journal read_structure_checkpoint(const std::filesystem::path& path, const Scene& scene, Analysis& analysis) {
  const Hdf5File file(path);
  const ArchiveReader archive(file);
  const Clock clock = check_saved_scene(file, path, scene);
  Journal journal;
  list_journal(archive, journal);
  journal.clock = clock;
  if (journal.layout != layout_of(scene, analysis))
    Origin{scene.path.string(), ""}.fail(
        "the checkpoint has other meshes, or its nodes, members or contacts in another order");
  for (const Field& field : analysis.fields()) {
    const std::vector<double> values = file.read<double>("state/" + field.name);
    if (values.size() != field.values.size()) file.fail("'" + field.name + "' has the wrong size");
    std::copy(values.begin(), values.end(), field.values.begin());
  }
  std::string hash;
  archive.value("state_hash", hash);
  if (hash != hash_of(analysis) || journal.series.rows.empty() ||
      std::ssize(journal.clock.stage_starts) != journal.clock.stage + 1)
    file.fail("its contents are damaged");
  return journal;
}

std::string structure_summary(const Scene& scene, Analysis& analysis, const Journal& journal,
                              const Ending& ending) {
  Series now;
  now.append(analysis.measure());
  nlohmann::ordered_json summary{
      {"status", ending.status},
      {"version", version},
      {"title", scene.title},
      {"model", model_names[static_cast<std::size_t>(scene.structure.kind)]},
      {"steps", journal.steps},
      {"time", journal.clock.time()},
      {"stage", stage_of(scene, journal).name},
      {"bodies", analysis.body_count()},
      {"backend", ending.backend},
      {"state_hash", hash_of(analysis)},
      {"unconverged_steps", journal.unconverged_steps},
      {"worst_residual", journal.worst_residual},
      {"iterations", journal.iterations},
      {"max_overlap", now.at(0, "max_overlap")},
      {"kinetic_energy", now.at(0, "kinetic_energy")},
      {"results", nlohmann::ordered_json::object()},
      {"warnings", ending.outcome.warnings},
      {"timings", {{"total", journal.seconds}, {"steps", journal.stepping_seconds}}}};
  if (!ending.error.empty()) summary["error"] = ending.error;
  for (const auto& [name, value] : ending.outcome.results.values) summary["results"][name] = value;
  return summary.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n";
}

std::string structure_report(const Scene& scene, Analysis& analysis, const Journal& journal,
                             const Ending& ending, const std::filesystem::path& folder) {
  const Series& series = journal.series;
  const Stage& stage = stage_of(scene, journal);
  const std::vector<std::string> warnings =
      with_status(ending.outcome.warnings, ending.status, stage.name, ending.error);
  const std::string lead =
      fmt::format("<p>{}; {} steps to time {:.6g}.{}</p>\n", analysis.contents(), journal.steps,
                  journal.clock.time(), warnings.empty() ? " There are no warnings." : "");
  std::string energy;
  if (series.has("energy_error")) {
    energy = plot(series, "time", "energy", {"kinetic_energy", "elastic_energy", "hardening_energy"},
                  "The energy held.") +
             plot(series, "time", "energy", {"work", "plastic_dissipation", "contact_dissipation"},
                  "The energy given and lost.") +
             plot(series, "time", "energy", {"numerical_dissipation", "energy_error"},
                  "What the scheme loses, and what the balance fails to account for.");
  }
  const std::string quality =
      plot(series, "time", "iterations", {"iterations"},
           "Pivots, or changes of the active set, since the row before.") +
      plot(series, "time", "residual", {"residual"}, "The worst miss of any condition, likewise.", true) +
      text_table({{"run time", duration_text(journal.seconds)},
                  {"state hash", hash_of(analysis)},
                  {"riprap", version}});
  return page(scene.title, lead + notices(warnings) +
                               section("Results", results_table(ending.outcome.results) +
                                                      analysis.figures(series) + viewer_html(folder, "")) +
                               section("Energy balance", energy) + section("Solver quality", quality) +
                               scene_details(scene.resolved_text));
}

}  // namespace riprap::exact
