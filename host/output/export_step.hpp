// One step of a run as a global FCLIB problem.
#pragma once

#include "host/engine/solved_step.hpp"
#include "host/model/model.hpp"

namespace riprap {

// Refuses, by name, what FCLIB's form cannot hold.
void check_exportable(const Scene& scene);

// The bytes of the file. It also holds the step's starting guess, and the engine's answer.
template <int D>
std::string fclib_file(const Model<D>& model, SolvedStep<D> step);

}  // namespace riprap
