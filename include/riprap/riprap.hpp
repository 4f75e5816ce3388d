// The library's interface. Keys, columns and errors are those of the scene file and the command line.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "riprap/errors.hpp"

namespace riprap {

struct SceneSource {
  std::filesystem::path path;           // it also anchors relative paths
  std::vector<std::string> settings{};  // KEY=VALUE, as for --set
  std::optional<std::string> text{};    // in place of the file's
};

struct Hardware {
  std::string backend = "auto";
  int threads = 0;  // zero finds the best count
};

struct Destination {
  std::filesystem::path folder;
  bool overwrite = false;
  bool resume = false;
  bool quiet = true;
};

struct Numbers {
  std::vector<std::string> names;
  std::vector<double> values;  // row after row

  [[nodiscard]] std::vector<double> column(const std::string& name) const;
};

// In UTF-8, however the file was saved.
std::string read_scene_text(const std::filesystem::path& path);
// The scene with its settings applied and its defaults written out.
std::string resolve(const SceneSource& scene);
// As `riprap check`.
std::string check(const SceneSource& scene);
// As `riprap run`. Once `stop` is true it saves itself, and returns false.
bool run(const SceneSource& scene, const Destination& destination, const Hardware& hardware = {},
         const std::atomic<bool>* stop = nullptr);
// As `riprap convert`. Gives what was left out or assumed.
std::vector<std::string> convert(const std::filesystem::path& from, const std::filesystem::path& to,
                                 bool overwrite = false, int dimension = 0,
                                 std::optional<double> density = {});

struct FrameArray {
  std::string part;  // grains, shapes, contacts, bonds, walls or meshes
  std::string name;  // points, corners, cell_ends, or a field
  int components = 1;
  std::vector<double> values{};  // row after row
};

// Of the frames in a run's folder, so far.
std::vector<double> frame_times(const std::filesystem::path& folder);
std::vector<FrameArray> read_frame(const std::filesystem::path& folder, std::size_t number);
// A page of HTML that plays them.
std::string viewer_page(const std::filesystem::path& folder);

// A scene of grains or meshes, advanced in memory. One thread at a time may use it.
class Session {
 public:
  static constexpr std::int64_t all_steps = std::numeric_limits<std::int64_t>::max();

  // With a folder, it continues from the checkpoint there.
  explicit Session(SceneSource scene, const Hardware& hardware = {},
                   const std::filesystem::path& resume = {});
  Session(Session&& other) noexcept;
  Session& operator=(Session&& other) noexcept;
  ~Session();

  // Gives the steps taken. It stops early at the end of the scene, after `seconds` of wall-clock time, and if
  // asked, at the end of a stage.
  std::int64_t advance(std::int64_t steps = all_steps, bool to_end_of_stage = false,
                       double seconds = std::numeric_limits<double>::infinity());
  // KEY=VALUE with the keys of a stage, in force from the next step. If it throws, nothing has changed.
  void change(const std::vector<std::string>& settings);
  // An inline table of TOML.
  void add_stage(const std::string& stage);

  [[nodiscard]] std::int64_t steps() const;
  [[nodiscard]] double time() const;
  [[nodiscard]] std::string stage() const;
  [[nodiscard]] bool stage_is_over() const;
  [[nodiscard]] bool finished() const;
  [[nodiscard]] std::string state_hash() const;
  [[nodiscard]] std::vector<std::string> warnings() const;
  // Walls, then meshes. In `contacts`, the k-th of these is the body -1 - k.
  [[nodiscard]] std::vector<std::string> other_bodies() const;
  // As TOML; empty unless the stage that `change` would act on gives this key.
  [[nodiscard]] std::string stage_setting(const std::string& key) const;
  [[nodiscard]] const SceneSource& scene() const;

  // Named as a run's CSV files: grains, contacts, bonds, nodes, elements, series, profiles, orientation,
  // force_distribution. Also measures and results, of one row; and for drawing, balls, faces, dots, chains
  // and walls.
  [[nodiscard]] Numbers table(const std::string& name) const;
  // Writes the files of a run, with one frame.
  void save(const std::filesystem::path& folder, bool overwrite = false) const;

  class Engine;

 private:
  std::unique_ptr<Engine> engine_;
};

// 0 <= z  perp  M z + q >= 0, with M row after row. The method is "lemke" or "active-set".
std::vector<double> solve_lcp(const std::vector<double>& matrix, const std::vector<double>& q,
                              const std::string& method = "lemke", double tolerance = 1e-8);

// Entries at one place add up.
struct SparseEntries {
  std::vector<std::int64_t> rows;
  std::vector<std::int64_t> columns;
  std::vector<double> values;
};

// As FCLIB states it. Without a load: u = matrix r + offset. With one: matrix v = map r + load, and
// u = map' v + offset.
struct FrictionProblem {
  SparseEntries matrix;
  std::vector<double> offset;
  std::vector<double> friction;
  SparseEntries map{};
  std::vector<double> load{};
  std::vector<double> guess{};
};

struct FrictionAnswer {
  std::vector<double> reactions;
  double error;     // as Siconos measures it
  double residual;  // the same, with no unit
};

// Throws RunError unless it reaches the tolerance.
FrictionAnswer solve_friction(const FrictionProblem& problem, double tolerance = 1e-4,
                              double most_seconds = 60, const std::atomic<bool>* stop = nullptr);

}  // namespace riprap
