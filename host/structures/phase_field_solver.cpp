#include "host/structures/phase_field_solver.hpp"

#include <set>

#include "kernels/launch/launch.hpp"

namespace riprap::exact {

namespace {

template <class... Buffers>
void upload_to(const Vector& values, Buffers&... buffers) {
  const std::vector<double> copy(values.begin(), values.end());
  (buffers.assign(copy), ...);
}

}  // namespace

PhaseFieldSolver::PhaseFieldSolver(Device& device, const PhaseFieldSpec& spec,
                                   const std::vector<Vec<2>>& nodes,
                                   const std::vector<BrittleTriangle>& triangles,
                                   const std::vector<bool>& is_cracked)
    : device_(device), spec_(spec), graph_{2, {}, std::vector<double>(nodes.size()), {0}, {}, {}} {
  std::vector<std::vector<Index>> corners_at(nodes.size());
  for (Index corner = 0; corner < 3 * triangles.size(); ++corner)
    corners_at[triangles[corner / 3].nodes[corner % 3]].push_back(corner);
  std::vector<Index> first_corners{0};
  std::vector<Index> corners;
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    std::set<Index> neighbours;
    for (const Index corner : corners_at[n]) {
      corners.push_back(corner);
      neighbours.insert(triangles[corner / 3].nodes, triangles[corner / 3].nodes + 3);
    }
    first_corners.push_back(static_cast<Index>(corners.size()));
    graph_.positions.push_back({{nodes[n][0], nodes[n][1], 0}});
    graph_.columns.insert(graph_.columns.end(), neighbours.begin(), neighbours.end());
    graph_.row_starts.push_back(static_cast<Index>(graph_.columns.size()));
  }
  triangles_.assign(triangles);
  first_corners_.assign(first_corners);
  corners_.assign(corners);
  notches_.assign({is_cracked.begin(), is_cracked.end()});
  std::vector<bool> is_sound = is_cracked;
  is_sound.flip();
  for_damage_.plan(graph_, is_sound);
}

PhaseFieldState PhaseFieldSolver::initial_state() {
  const Vector at_rest = Vector::Zero(2 * Ix{notches_.size()});
  const Vector history = Vector::Zero(triangles_.size());
  upload_to(history, history_);
  upload_to(vector_of(notches_.to_host()), damage_, damage_before_);
  update_damage();
  return {at_rest, vector_of(damage_.to_host()), history, at_rest};
}

bool PhaseFieldSolver::set_free_unknowns(const std::vector<bool>& free, const PhaseFieldState& state) {
  for_displacements_.plan(graph_, free);
  upload_to(Vector::Zero(std::ssize(free)), displacements_, loads_, forces_);
  upload_to(state.damage, damage_);
  assemble_equilibrium(displacements_.data());
  for_displacements_.solve();
  return for_displacements_.was_definite();
}

StepFacts PhaseFieldSolver::step(PhaseFieldState& state, const Vector& driven, const Vector& loads) {
  upload_to(driven, displacements_);
  upload_to(loads, loads_);
  upload_to(state.displacements, displacements_before_);
  upload_to(state.damage, damage_, damage_before_);
  upload_to(state.history, history_, history_before_);
  StepFacts facts{0, infinity};
  while (facts.residual > spec_.tolerance && facts.iterations < spec_.max_sweeps) {
    assemble_equilibrium(facts.iterations++ == 0 ? displacements_before_.data() : displacements_.data());
    const LargestChange moved =
        reduce(device_, displacements_.size(), Displace{for_displacements_.solve(), displacements_.data()});
    if (!is_finite(moved.value)) throw RunError("the displacement is no longer finite");
    facts.residual = moved.change > 0 ? moved.change / moved.value : 0;
    // An unsettled displacement would leave damage that the load never caused.
    if (facts.residual > 0.05) continue;
    for_each(device_, triangles_.size(),
             RaiseHistory{triangles_.data(), displacements_.data(), history_before_.data(), history_.data()});
    facts.residual = std::max(facts.residual, update_damage());
  }
  assemble_equilibrium(displacements_.data());
  state = {vector_of(displacements_.to_host()), vector_of(damage_.to_host()), vector_of(history_.to_host()),
           vector_of(forces_.to_host())};
  if (facts.residual <= spec_.tolerance) facts.residual = 0;
  return facts;
}

BrittleMesh PhaseFieldSolver::mesh() const {
  return {triangles_.data(), first_corners_.data(), corners_.data(), spec_.length, spec_.residual_stiffness};
}

void PhaseFieldSolver::assemble_equilibrium(const double* strained) {
  for_each(device_, displacements_.size(),
           AssembleEquilibrium{mesh(), strained, displacements_.data(), damage_.data(), loads_.data(),
                               for_displacements_.blank_equations(), forces_.data()});
}

// Returns the largest change.
double PhaseFieldSolver::update_damage() {
  for_each(device_, damage_.size(),
           AssembleDamage{mesh(), history_.data(), notches_.data(), for_damage_.blank_equations()});
  return reduce(device_, damage_.size(),
                TakeDamage{for_damage_.solve(), damage_before_.data(), damage_.data()})
      .change;
}

}  // namespace riprap::exact
