// The meshed bodies' iteration matrices on a device: factored for one length of step, and applied in each.
#pragma once

#include "host/engine/solve_plan.hpp"
#include "host/model/model.hpp"
#include "kernels/core/buffer.hpp"

namespace riprap {

template <int D>
class SolidSolver {
 public:
  SolidSolver(Device& device, const SolidModel<D>& model);

  // Fills in where the solve leaves each unknown of `roles`.
  void factor(const SolidModel<D>& model, const Solids<D>& solids, std::vector<NodeRole<D>>& roles);

  // From the impulses at the start of `work` as far as the roots; then from the roots to every node.
  void solve_to_roots();
  void solve_from_roots(const ContactRows<D>& contacts);

  [[nodiscard]] double* work() const { return work_.data(); }
  [[nodiscard]] const double* matrices() const { return matrices_.data(); }
  [[nodiscard]] const Root* roots() const { return roots_.data(); }
  [[nodiscard]] BlockMatrix<D> stiffness() const {
    return {row_starts_.data(), columns_.data(), blocks_.data()};
  }

 private:
  struct StageRanges {
    Range sums;
    Range panels;
  };

  [[nodiscard]] ReferenceMatrix matrix_of(const SolidModel<D>& model, const ReferenceMesh<D>& shape,
                                          const std::vector<Vec<D * D>>& blocks) const;
  void upload(const SolvePlan& plan);
  void run(const StageRanges& stage);

  Device& device_;
  std::vector<Index> host_row_starts_{0};
  std::vector<Index> host_columns_;
  Buffer<Index> row_starts_{device_};
  Buffer<Index> columns_{device_};
  Buffer<Vec<D * D>> blocks_{device_};
  Buffer<double> work_{device_};
  Buffer<double> matrices_{device_};
  Buffer<Index> terms_{device_};
  Buffer<TermSum> sums_{device_};
  Buffer<Panel> panels_{device_};
  Buffer<Root> roots_{device_};
  std::vector<StageRanges> to_roots_;
  std::vector<StageRanges> from_roots_;
};

}  // namespace riprap
