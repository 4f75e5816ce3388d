// What a run needs of a frame, of solids in static contact, of a plate, or of a phase field.
#pragma once

#include <span>

#include "host/algebra/sparse.hpp"
#include "host/files/poly_data.hpp"
#include "host/model/model.hpp"
#include "host/util/series.hpp"
#include "kernels/core/device.hpp"

namespace riprap::exact {

// A part of the state, as the checkpoint and the hash see it.
struct Field {
  Field(std::string called, Vector& of) : name(std::move(called)), values(of.data(), of.size()) {}
  Field(std::string called, double& of) : name(std::move(called)), values(&of, 1) {}

  std::string name;
  std::span<double> values;
};

struct StepFacts {
  int iterations = 0;   // pivots, or changes of the active set
  double residual = 0;  // the worst miss of any condition, with no unit
};

struct Outcome {
  Row results;
  std::vector<std::string> warnings;
};

using Tables = std::vector<std::pair<std::string, std::string>>;  // file names and texts

class Analysis {
 public:
  Analysis() = default;
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;
  virtual ~Analysis() = default;

  // Throws InputError if the stage cannot be solved.
  virtual void enter_stage(const Stage& stage) = 0;
  // If it throws, the state is still that from before the step.
  virtual StepFacts step(const Clock& clock) = 0;
  // The next step leaves its problem here, as text. Only a frame has one.
  virtual void copy_next_step_to(std::string& /*text*/) {}
  virtual std::vector<Field> fields() = 0;

  [[nodiscard]] virtual std::string contents() const = 0;
  [[nodiscard]] virtual std::size_t body_count() const = 0;
  // With `kinetic_energy` and `max_overlap`.
  [[nodiscard]] virtual Row measure() const = 0;
  [[nodiscard]] virtual Outcome outcome(const Series& series) const = 0;
  // Displaced, with `displacement` as its first point data.
  [[nodiscard]] virtual ElementGrid grid() const = 0;
  [[nodiscard]] virtual Tables tables() const = 0;
  [[nodiscard]] virtual std::string figures(const Series& series) const = 0;
};

// The scene must outlive them.
std::unique_ptr<Analysis> frame_analysis(const Scene& scene);
std::unique_ptr<Analysis> static_analysis(const Scene& scene);
std::unique_ptr<Analysis> plate_analysis(const Scene& scene);
std::unique_ptr<Analysis> phase_field_analysis(const Scene& scene, Device& device);

// The one that the scene asks for, in its first stage. Every stage is tried first, so that none can be
// refused after the run has begun.
std::unique_ptr<Analysis> checked_analysis(const Scene& scene, Device& device);

inline Vector vector_of(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), std::ssize(values));
}

// The factor of a drive's ramp, this many steps from now.
template <class Ramped>
double ramp_factor(const Ramped& drive, const Clock& clock, double time_step, double steps) {
  return drive.ramp.at(clock.time_since(drive.since_stage) + steps * time_step);
}

// Its largest error, over the most energy that it held or was given.
void add_energy_error(const Series& series, Outcome& outcome);

double largest_in(const Series& series, const std::string& column);

// A table whose first column is a name.
std::string named_csv(const std::string& header, const std::vector<std::string>& names, const Series& rows);

}  // namespace riprap::exact
