// Coulomb friction between bodies with diagonal masses, by Newton's method on Alart and Curnier's equations.
//
//   M v = M v_free + H (r - pull),   u = H' v + offset
//
// Each round gives the contacts a compliance about the last round's impulses. That makes redundant contacts
// harmless, and leaves a sparse matrix in the bodies' velocities alone.
#pragma once

#include "host/algebra/sparse.hpp"

namespace riprap::exact {

struct FrictionProblem {
  struct Contact {
    double friction;
    double rolling_friction;
    Ix row_count;  // the normal, the tangents, and as many again if it resists rolling
  };
  struct Row {
    double offset;
    double pull;
    double impulse;
    Ix entry_count;
  };
  struct Entry {
    Ix unknown;
    double value;
  };

  int tangents = 1;
  std::vector<double> masses;
  std::vector<double> free_speeds;
  std::vector<Contact> contacts;
  std::vector<Row> rows;       // contact by contact
  std::vector<Entry> entries;  // of H, row by row
};

struct FrictionOutcome {
  double gain;  // the error over the first
  double work;  // in contact updates of a sweep that take as long; counted, never timed
  bool was_tried = true;
};

// Leaves the best impulses that it found in the rows. It does nothing if those there leave a body faster than
// `most_speed`.
FrictionOutcome improve_impulses(FrictionProblem& problem, double wanted_gain, double budget,
                                 double most_speed);

}  // namespace riprap::exact
