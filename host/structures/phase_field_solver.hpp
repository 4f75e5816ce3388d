// One step of a phase field on a device: displacement and damage are solved in turn.
#pragma once

#include "host/structures/analysis.hpp"
#include "host/structures/front_solver.hpp"
#include "kernels/fem/phase_field.hpp"

namespace riprap::exact {

struct PhaseFieldState {
  Vector displacements;
  Vector damage;
  Vector history;
  Vector forces;
};

// A step is tens of factorisations, so the state stays on the host and is copied once each way.
class PhaseFieldSolver {
 public:
  PhaseFieldSolver(Device& device, const PhaseFieldSpec& spec, const std::vector<Vec<2>>& nodes,
                   const std::vector<BrittleTriangle>& triangles, const std::vector<bool>& is_cracked);

  // With no load, and the damage that the cracked nodes spread.
  PhaseFieldState initial_state();
  // False if something can move without straining.
  bool set_free_unknowns(const std::vector<bool>& free, const PhaseFieldState& state);
  // `driven` holds the displacements with this step's share of the given ones.
  StepFacts step(PhaseFieldState& state, const Vector& driven, const Vector& loads);

 private:
  [[nodiscard]] BrittleMesh mesh() const;
  void assemble_equilibrium(const double* strained);
  double update_damage();

  Device& device_;
  const PhaseFieldSpec& spec_;
  ReferenceMatrix graph_;
  FrontSolver for_displacements_{device_};
  FrontSolver for_damage_{device_};
  Buffer<BrittleTriangle> triangles_{device_};
  Buffer<Index> first_corners_{device_};
  Buffer<Index> corners_{device_};
  Buffer<double> notches_{device_};
  Buffer<double> loads_{device_};
  Buffer<double> forces_{device_};
  Buffer<double> displacements_{device_};
  Buffer<double> damage_{device_};
  Buffer<double> history_{device_};
  Buffer<double> displacements_before_{device_};
  Buffer<double> damage_before_{device_};
  Buffer<double> history_before_{device_};
};

}  // namespace riprap::exact
