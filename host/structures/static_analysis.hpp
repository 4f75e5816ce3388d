// Frictionless contact between solids at rest, load increment by load increment.
#pragma once

#include "host/lcp/active_set.hpp"
#include "host/structures/static_model.hpp"

namespace riprap::exact {

class StaticAnalysis final : public Analysis {
 public:
  explicit StaticAnalysis(const Scene& scene);

  void enter_stage(const Stage& stage) override;
  StepFacts step(const Clock& clock) override;
  std::vector<Field> fields() override;

  [[nodiscard]] std::string contents() const override;
  [[nodiscard]] std::size_t body_count() const override { return m_.scene.meshes.size(); }
  [[nodiscard]] Row measure() const override;
  [[nodiscard]] Outcome outcome(const Series& series) const override;
  [[nodiscard]] ElementGrid grid() const override;
  [[nodiscard]] Tables tables() const override;
  [[nodiscard]] std::string figures(const Series& series) const override;

 private:
  // Of the solids to a displacement, from the last increment's plastic state.
  struct Response {
    Vector force;
    Vector stresses;  // four to a point
    Vector plastic;   // five: the strain, and the equivalent strain so far
    bool yields = false;
    Sparse tangent;
  };

  enum class Wanted { elastic_forces, forces, elastic_tangent, tangent };

  // The tangent hardens by at least `stiffening` times the shear modulus, which keeps it definite, and keeps
  // a
  // first guess that yields everywhere from throwing the next one far off.
  [[nodiscard]] Response respond(const Vector& displacement, const Vector& temperatures, Wanted wanted,
                                 double stiffening = 0) const;
  [[nodiscard]] Vector load_at(const Clock& clock) const;
  [[nodiscard]] double step_length(const Vector& from, const Vector& move, const Vector& temperatures,
                                   const Vector& load, double slope) const;

  [[nodiscard]] Vector pressures() const;
  [[nodiscard]] Series element_rows() const;
  void check_hertz() const;
  void add_hertz(Row& row) const;

  StaticModel m_;
  const Stage* stage_ = nullptr;
  std::vector<Ix> drivers_;  // each unknown's set, or -1
  Sparse free_;
  Sparse free_closings_;
  ActiveSet elastic_;

  Vector displacement_;
  Vector stresses_;
  Vector plastic_;
  Vector forces_;    // of the pairs
  Vector external_;  // loads and reactions
};

}  // namespace riprap::exact
