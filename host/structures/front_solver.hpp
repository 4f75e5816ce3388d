// Solves sparse definite systems of one pattern on a device, with kernels/fem/fronts.hpp.
#pragma once

#include "host/algebra/dissection.hpp"
#include "kernels/core/buffer.hpp"
#include "kernels/fem/fronts.hpp"

namespace riprap {

class FrontSolver {
 public:
  explicit FrontSolver(Device& device) : device_(device) {}

  // Each node of `graph` has as many unknowns. Those that are not free come out as zero.
  void plan(const ReferenceMatrix& graph, const std::vector<bool>& free);

  // Clears the system, for a kernel to fill.
  Equations blank_equations();
  // On the device, and valid until the next call.
  const double* solve();
  // Of the last system solved.
  [[nodiscard]] bool was_definite() const;

 private:
  // Fronts that are equally deep in the tree; first the first children, then the second.
  struct Level {
    Range fronts;
    Range rows;
    Index first_row_of_second_children = 0;
    Index columns = 0;
  };

  [[nodiscard]] Fronts all() const {
    return {fronts_.data(), rows_.data(), entries_.data(), inverse_pivots_.data()};
  }

  Device& device_;
  std::vector<Level> levels_;  // from the root
  Buffer<DenseFront> fronts_{device_};
  Buffer<FrontRow> rows_{device_};
  Buffer<Index> first_terms_{device_};
  Buffer<EquationTerm> terms_{device_};
  Buffer<double> entries_{device_};
  Buffer<double> inverse_pivots_{device_};
  Buffer<double> diagonals_{device_};
  Buffer<double> solution_{device_};
};

}  // namespace riprap
