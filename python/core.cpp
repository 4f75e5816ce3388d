// include/riprap/riprap.hpp, for the modules of python/riprap.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "kernels/core/config.hpp"
#include "riprap/riprap.hpp"

namespace {

namespace nb = nanobind;
using namespace riprap;

template <class T>
using Given = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using GivenEntries = std::tuple<Given<std::int64_t>, Given<std::int64_t>, Given<double>>;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

struct StopFlag {
  std::atomic<bool> is_set{false};
};

template <class T>
std::vector<T> copied(const Given<T>& array) {
  return {array.data(), array.data() + array.size()};
}

SparseEntries copied(const GivenEntries& entries) {
  return {copied(std::get<0>(entries)), copied(std::get<1>(entries)), copied(std::get<2>(entries))};
}

// The array owns its numbers, so it outlives whatever they came from.
nb::ndarray<nb::numpy, double, nb::ndim<1>> owning(std::vector<double> values) {
  auto* kept = new std::vector<double>(std::move(values));
  kept->reserve(1);
  return {kept->data(), {kept->size()}, nb::capsule(kept, [](void* data) noexcept {
            delete static_cast<std::vector<double>*>(data);
          })};
}

template <class Work>
auto unlocked(const Work& work) {
  const nb::gil_scoped_release release;
  return work();
}

void bind_session(nb::module_& module) {
  nb::class_<Session>(module, "Session")
      .def(
          "__init__",
          [](Session* self, const SceneSource& scene, const std::string& backend, int threads,
             const std::optional<std::filesystem::path>& resume) {
            new (self) Session(unlocked([&] {
              return Session(scene, {backend, threads}, resume.value_or(""));
            }));
          },
          nb::arg("scene"), nb::arg("backend"), nb::arg("threads"), nb::arg("resume").none())
      .def("advance", &Session::advance, Unlocked())
      .def("change", &Session::change, Unlocked())
      .def("add_stage", &Session::add_stage, Unlocked())
      .def("save", &Session::save, Unlocked())
      .def("steps", &Session::steps)
      .def("time", &Session::time)
      .def("stage", &Session::stage)
      .def("stage_is_over", &Session::stage_is_over)
      .def("finished", &Session::finished)
      .def("state_hash", &Session::state_hash, Unlocked())
      .def("warnings", &Session::warnings, Unlocked())
      .def("other_bodies", &Session::other_bodies)
      .def("stage_setting", &Session::stage_setting)
      .def("settings", [](const Session& session) { return session.scene().settings; })
      .def("table", [](const Session& session, const std::string& name) {
        Numbers numbers = unlocked([&] { return session.table(name); });
        return nb::make_tuple(numbers.names, owning(std::move(numbers.values)));
      });
}

void bind_frames(nb::module_& module) {
  module.def("frame_times", &frame_times, Unlocked());
  module.def("viewer_page", &viewer_page, Unlocked());
  module.def("read_frame", [](const std::filesystem::path& folder, std::size_t number) {
    nb::list arrays;
    for (FrameArray& array : unlocked([&] { return read_frame(folder, number); }))
      arrays.append(
          nb::make_tuple(array.part, array.name, array.components, owning(std::move(array.values))));
    return arrays;
  });
}

void bind_solvers(nb::module_& module) {
  module.def("solve_lcp", [](const Given<double>& matrix, const Given<double>& q, const std::string& method,
                             double tolerance) {
    return owning(unlocked([&] { return solve_lcp(copied(matrix), copied(q), method, tolerance); }));
  });
  module.def("solve_friction",
             [](const GivenEntries& matrix, const Given<double>& offset, const Given<double>& friction,
                const GivenEntries& map, const Given<double>& load, const Given<double>& guess,
                double tolerance, double seconds, const StopFlag& stop) {
               const FrictionProblem problem{copied(matrix), copied(offset), copied(friction),
                                             copied(map),    copied(load),   copied(guess)};
               FrictionAnswer answer =
                   unlocked([&] { return solve_friction(problem, tolerance, seconds, &stop.is_set); });
               return nb::make_tuple(owning(std::move(answer.reactions)), answer.error, answer.residual);
             });
}

// A message may quote a few bytes of a file, cut in the middle of a letter.
template <class Error>
void bind_error(nb::module_& module, const char* name, PyObject* base) {
  PyObject* type = PyErr_NewException((std::string("riprap.") + name).c_str(), base, nullptr);
  module.attr(name) = nb::borrow(type);
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* as) {
        try {
          std::rethrow_exception(thrown);
        } catch (const Error& error) {
          const std::string_view text = error.what();
          PyErr_SetObject(static_cast<PyObject*>(as),
                          nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace")).ptr());
        }
      },
      type);
}

}  // namespace

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  module.attr("version") = std::string(version);
  bind_error<InputError>(module, "InputError", PyExc_ValueError);
  bind_error<RunError>(module, "RunError", PyExc_RuntimeError);
  // Simulations that are still referred to at exit are no fault.
  nb::set_leak_warnings(false);
  nb::class_<StopFlag>(module, "StopFlag").def(nb::init<>()).def("set", [](StopFlag& flag) {
    flag.is_set = true;
  });
  nb::class_<SceneSource>(module, "SceneSource")
      .def("__init__", [](SceneSource* self, const std::filesystem::path& path,
                          const std::vector<std::string>& settings, const std::string& text) {
        new (self) SceneSource{path, settings, text};
      });
  module.def("read_scene_text", &read_scene_text);
  module.def("resolve", &resolve, Unlocked());
  module.def("check", &check, Unlocked());
  module.def("convert", &convert, nb::arg("source"), nb::arg("target"), nb::arg("overwrite"),
             nb::arg("dimension"), nb::arg("density").none(), Unlocked());
  module.def(
      "run",
      [](const SceneSource& scene, const std::filesystem::path& folder, bool overwrite, bool resume,
         bool quiet, const std::string& backend, int threads, const StopFlag& stop) {
        return run(scene, {folder, overwrite, resume, quiet}, {backend, threads}, &stop.is_set);
      },
      Unlocked());
  bind_session(module);
  bind_frames(module);
  bind_solvers(module);
}
