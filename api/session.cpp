#include <fmt/format.h>

#include "api/requests.hpp"
#include "api/tables.hpp"
#include "host/measures/findings.hpp"
#include "host/measures/measures.hpp"
#include "host/run/experiment.hpp"
#include "host/scene/sections.hpp"
#include "host/setup/initial_state.hpp"
#include "host/util/text.hpp"

namespace riprap {

// What does not depend on the dimension.
class Session::Engine {
 public:
  explicit Engine(SceneSource of_scene) : source(std::move(of_scene)) {}
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  virtual void advance() = 0;
  virtual void adopt(Scene changed) = 0;
  virtual void save(const RunOptions& options) const = 0;
  [[nodiscard]] virtual const Scene& scene() const = 0;
  [[nodiscard]] virtual const Clock& clock() const = 0;
  [[nodiscard]] virtual std::int64_t steps() const = 0;
  [[nodiscard]] virtual bool stage_is_over() const = 0;
  [[nodiscard]] virtual std::string hash() const = 0;
  [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
  [[nodiscard]] virtual Numbers table(const std::string& name) const = 0;

  [[nodiscard]] const Stage& stage() const { return scene().stages[static_cast<std::size_t>(clock().stage)]; }
  [[nodiscard]] bool finished() const { return stage_is_over() && &stage() == &scene().stages.back(); }
  [[nodiscard]] const Stage& stage_of_next_step() const {
    return *(&stage() + (stage_is_over() && !finished() ? 1 : 0));
  }

  void amend(SceneSource amended, bool in_place) {
    Scene changed = scene_from(amended);
    if (changed.stages[static_cast<std::size_t>(clock().stage)].end() < clock().elapsed)
      throw InputError("duration: the stage has already lasted longer");
    const std::vector<std::string> own = std::exchange(changed.warnings, scene().warnings);
    for (const std::string& warning : own) {
      // The same one again, at another place, would pile up in a loop.
      const std::string cause = warning.substr(warning.find(": "));
      if (std::none_of(changed.warnings.begin(), changed.warnings.end(),
                       [&](const std::string& old) { return old.ends_with(cause); }))
        changed.warn_once(warning);
    }
    if (in_place)
      changed.warn_once(fmt::format(
          "A program changed stage '{}' while it ran. The scene holds only the last values.", stage().name));
    adopt(std::move(changed));
    source = std::move(amended);
  }

  SceneSource source;
};

namespace {

template <int D>
class EngineIn final : public Session::Engine {
 public:
  EngineIn(SceneSource of_scene, Scene scene, const Hardware& hardware, const std::filesystem::path& resume)
      : Engine(std::move(of_scene)) {
    if (!resume.empty()) OutputFolder::check(resume, FolderUse::resume, {});
    Checkpoint<D> start = resume.empty() ? Checkpoint<D>{initial_state<D>(scene), {}}
                                         : read_checkpoint<D>(resume / "checkpoint.h5", scene);
    model_ = std::make_unique<Model<D>>(build_model(std::move(scene), start.state));
    device_ = choose_backend(request_for(hardware), model_->scene,
                             start.state.grains.size() + model_->solids.element_bodies.size() / 16)
                  .device;
    experiment_ = std::make_unique<Experiment<D>>(*device_, *model_, start.state, std::move(start.history));
  }

  void advance() override { experiment_->advance(); }

  void adopt(Scene changed) override {
    if (device_->backend() == Backend::cuda) refuse_what_cuda_cannot_run(changed);
    State<D> state = experiment_->simulation().state();
    History<D> history = experiment_->history();
    const auto stored = [&](const Model<D>& of) {
      const Snapshot<D> snapshot(of, state, history);
      return kinetic_energy(snapshot) + elastic_energy(snapshot);
    };
    history.energy_datum -= stored(experiment_->model());
    provide_for_new_stages(changed, state);
    const std::string prefix = "stages." + stage().name + ".";
    const auto differs = [&](const auto& entry) {
      const std::string& key = entry.first;
      const auto old = scene().settings.find(key);
      const bool is_new = old == scene().settings.end() || old->second.value != entry.second.value;
      return is_new && (key.starts_with(prefix + "grains.") || key.starts_with(prefix + "zones.") ||
                        (key.starts_with(prefix) && key.ends_with(".active")));
    };
    if (std::ranges::any_of(changed.settings, differs))
      throw InputError(
          "grains, zones and a wall's `active` change only as a stage begins; add another stage");
    auto model = std::make_unique<Model<D>>(build_model(std::move(changed), state));
    history.energy_datum += stored(*model);
    experiment_ = std::make_unique<Experiment<D>>(*device_, *model, state, std::move(history));
    model_ = std::move(model);
  }

  void save(const RunOptions& options) const override {
    Checkpoint<D> now{experiment_->simulation().state(), experiment_->history()};
    now.history.frame_times.clear();
    save_run(*device_, experiment_->model(), now, options);
  }

  [[nodiscard]] const Scene& scene() const override { return model_->scene; }
  [[nodiscard]] const Clock& clock() const override { return experiment_->simulation().clock(); }
  [[nodiscard]] std::int64_t steps() const override { return experiment_->simulation().totals().steps; }
  [[nodiscard]] bool stage_is_over() const override { return experiment_->stage_is_over(); }
  [[nodiscard]] std::string hash() const override {
    return riprap::state_hash(experiment_->simulation().state());
  }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    const State<D> state = experiment_->simulation().state();
    return findings_of<D>({experiment_->model(), state, experiment_->history()}).warnings;
  }

  [[nodiscard]] Numbers table(const std::string& name) const override {
    const State<D> state = experiment_->simulation().state();
    return table_named<D>(name, {experiment_->model(), state, experiment_->history()});
  }

 private:
  std::unique_ptr<Device> device_;
  std::unique_ptr<Model<D>> model_;
  std::unique_ptr<Experiment<D>> experiment_;
};

}  // namespace

Session::Session(SceneSource scene, const Hardware& hardware, const std::filesystem::path& resume) {
  // Changes read the scene again, by when its file or the working folder may be another.
  if (!scene.text) scene.text = read_scene_text(scene.path);
  Scene read = scene_from(scene);
  if (read.is_structure())
    read.structure.origin.fail(
        "a structure cannot be stepped or drawn from a program; `run` takes it whole, and its report and "
        "frames show it");
  scene.path = std::filesystem::absolute(scene.path);
  if (read.dimension == 2) {
    engine_ = std::make_unique<EngineIn<2>>(std::move(scene), std::move(read), hardware, resume);
  } else {
    engine_ = std::make_unique<EngineIn<3>>(std::move(scene), std::move(read), hardware, resume);
  }
}

Session::Session(Session&& other) noexcept = default;
Session& Session::operator=(Session&& other) noexcept = default;
Session::~Session() = default;

std::int64_t Session::advance(std::int64_t steps, bool to_end_of_stage, double seconds) {
  const Stopwatch stopwatch;
  const std::int64_t first = engine_->steps();
  while (engine_->steps() - first < steps && !finished()) {
    try {
      engine_->advance();
    } catch (const std::runtime_error& error) {
      throw RunError(fmt::format("{} (step {}, time {:.6g}, stage '{}')", error.what(), engine_->steps() + 1,
                                 time(), stage()));
    }
    if ((to_end_of_stage && stage_is_over()) || stopwatch.seconds() >= seconds) break;
  }
  return engine_->steps() - first;
}

void Session::change(const std::vector<std::string>& settings) {
  SceneSource amended = engine_->source;
  const Stage& stage = engine_->stage_of_next_step();
  const bool has_begun = &stage == &engine_->stage() && engine_->clock().stage_step > 0;
  bool alters_the_past = false;
  for (const std::string& setting : settings) {
    const std::string key(trimmed(setting.substr(0, setting.find('='))));
    if (key == "name" || (key == "time_step" && has_begun))
      throw InputError(key + ": it cannot change within a stage; add another stage");
    alters_the_past = alters_the_past || (has_begun && key != "duration" && !key.starts_with("stop") &&
                                          !key.starts_with("output"));
    const std::string prefix = "stages." + stage.name + ".";
    std::erase_if(amended.settings,
                  [&](const std::string& earlier) { return earlier.starts_with(prefix + key + "="); });
    amended.settings.push_back(prefix + setting);
  }
  engine_->amend(std::move(amended), alters_the_past);
}

void Session::add_stage(const std::string& stage) {
  SceneSource amended = engine_->source;
  amended.settings.push_back("stages+=" + stage);
  engine_->amend(std::move(amended), false);
}

std::int64_t Session::steps() const {
  return engine_->steps();
}

double Session::time() const {
  return engine_->clock().time();
}

std::string Session::stage() const {
  return engine_->stage().name;
}

bool Session::stage_is_over() const {
  return engine_->stage_is_over();
}

bool Session::finished() const {
  return engine_->finished();
}

std::string Session::state_hash() const {
  return engine_->hash();
}

std::vector<std::string> Session::warnings() const {
  return engine_->warnings();
}

std::vector<std::string> Session::other_bodies() const {
  std::vector<std::string> names = names_of(engine_->scene().walls);
  for (const MeshSpec& mesh : engine_->scene().meshes) names.push_back(mesh.name);
  return names;
}

std::string Session::stage_setting(const std::string& key) const {
  const auto& settings = engine_->scene().settings;
  const auto found = settings.find("stages." + engine_->stage_of_next_step().name + "." + key);
  return found != settings.end() ? found->second.value : "";
}

const SceneSource& Session::scene() const {
  return engine_->source;
}

Numbers Session::table(const std::string& name) const {
  return engine_->table(name);
}

void Session::save(const std::filesystem::path& folder, bool overwrite) const {
  engine_->save({folder, overwrite ? FolderUse::overwrite : FolderUse::create});
}

}  // namespace riprap
