#include "api/requests.hpp"
#include "host/convert/convert.hpp"
#include "host/files/files.hpp"
#include "host/import/scene_file.hpp"
#include "host/run/check.hpp"
#include "host/util/text.hpp"

namespace riprap {

Scene scene_from(const SceneSource& source) {
  return source.text ? parse_scene(*source.text, source.path, source.settings)
                     : read_scene(source.path, source.settings);
}

BackendRequest request_for(const Hardware& hardware) {
  BackendRequest request;
  if (hardware.backend != "auto" && hardware.backend != "cpu" && hardware.backend != "cuda")
    throw InputError("backend: " + suggestion(hardware.backend, {"auto", "cpu", "cuda"}));
  if (hardware.threads < 0 || hardware.threads > 4096)
    throw InputError("threads: expected a number from 1 to 4096");
  if (hardware.backend != "auto") request.backend = hardware.backend == "cuda" ? Backend::cuda : Backend::cpu;
  request.cpu = cpu_options(hardware.threads);
  return request;
}

std::string read_scene_text(const std::filesystem::path& path) {
  return read_text(path, {"scene", ""});
}

std::string resolve(const SceneSource& scene) {
  return scene_from(scene).resolved_text;
}

std::string check(const SceneSource& scene) {
  return check_scene(scene_from(scene));
}

bool run(const SceneSource& scene, const Destination& destination, const Hardware& hardware,
         const std::atomic<bool>* stop) {
  if (destination.overwrite && destination.resume)
    throw InputError("expected either overwrite or resume, not both");
  const FolderUse use = destination.resume
                            ? FolderUse::resume
                            : (destination.overwrite ? FolderUse::overwrite : FolderUse::create);
  return run_scene(scene_from(scene), {destination.folder, use, request_for(hardware),
                                       destination.quiet ? nullptr : stderr, stop}) == RunEnd::done;
}

std::vector<std::string> convert(const std::filesystem::path& from, const std::filesystem::path& to,
                                 bool overwrite, int dimension, std::optional<double> density) {
  return convert_file({from, to, dimension, density, overwrite});
}

std::vector<double> Numbers::column(const std::string& name) const {
  const auto place = static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
  if (place == names.size())
    throw InputError("no column is named '" + name + "'; " + suggestion(name, names));
  std::vector<double> picked;
  for (std::size_t k = place; k < values.size(); k += names.size()) picked.push_back(values[k]);
  return picked;
}

}  // namespace riprap
