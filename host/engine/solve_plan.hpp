// Turns the meshed bodies' iteration matrices into the stages of kernels/fem/linear_solve.hpp.
#pragma once

#include <vector>

#include "host/algebra/reference_matrix.hpp"
#include "host/util/errors.hpp"
#include "kernels/core/vec.hpp"
#include "kernels/fem/linear_solve.hpp"

namespace riprap {

struct SolveStage {
  std::vector<TermSum> sums;
  std::vector<Panel> panels;
};

// Where each unknown of a shape is found; see NodeRole.
struct UnknownPlaces {
  std::vector<Index> solution;
  std::vector<Index> root;
};

struct GrainSize {
  Index input;  // where its impulses are in the work array
  double scale;
  double volume_scale;
};

// A solve runs `forward`, then `at_roots`; then, after the contacts, `backward` from its last stage.
struct SolvePlan {
  std::vector<double> work;  // starts with the impulses on the nodes
  std::vector<double> matrices;
  std::vector<Index> terms;
  std::vector<SolveStage> forward;
  SolveStage at_roots;
  std::vector<SolveStage> backward;
  std::vector<Root> roots;  // one for each body added

  // One body: its interior is condensed on to its surface by nested dissection.
  UnknownPlaces add_factored(const ReferenceMatrix& matrix, double volume_scale,
                             const std::vector<bool>& is_driven, const std::vector<Index>& surface_nodes,
                             Index input, const Origin& origin);

  // Free bodies of one shape. Mass and stiffness scale differently with size, so no factor would serve them
  // all; their modes of vibration do.
  UnknownPlaces add_modal(const ReferenceMatrix& matrix, const std::vector<GrainSize>& bodies);
};

}  // namespace riprap
