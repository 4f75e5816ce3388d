// The methods that `riprap solve` takes in turn. Each offers what it finds to the search, and picks up where
// it left off when it is run again.
#pragma once

#include <memory>

#include "host/fclib/reduced.hpp"

namespace riprap::fclib {

class Method {
 public:
  virtual ~Method() = default;
  // Returns the iterations it took.
  virtual int run(Search& search, int most_iterations) = 0;
};

// With an exact solve for each contact, and the engine's momentum.
std::unique_ptr<Method> gauss_seidel(const Search& search);
// The same, four contacts at a time and with a simpler solve for each. Null unless the problem is one of
// rigid bodies: a diagonal mass matrix with each body's unknowns in a row, and two bodies to a contact.
std::unique_ptr<Method> rigid_sweeps(const Problem& problem, const Reduced& reduced);
// Semi-smooth, on Alart and Curnier's equations. A proximal term deals with redundant contacts.
std::unique_ptr<Method> newton();
// Slower than Newton's near a solution, but it is not thrown by starting far from one.
std::unique_ptr<Method> admm();

}  // namespace riprap::fclib
