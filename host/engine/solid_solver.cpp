#include "host/engine/solid_solver.hpp"

#include <algorithm>

#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
SolidSolver<D>::SolidSolver(Device& device, const SolidModel<D>& model) : device_(device) {
  for (const ReferenceMesh<D>& shape : model.references) {
    const Solid<D>& body = model.bodies[shape.first_body];
    for (Index n = 0; n < shape.node_count; ++n) {
      std::vector<Index> row;
      const Range corners = model.nodes[body.reference_node + n].corners;
      for (Index k = corners.begin; k < corners.end; ++k) {
        const Element<D>& element =
            model.elements[body.reference_element + model.corners[k] / corner_count<D>];
        row.insert(row.end(), std::begin(element.nodes), std::end(element.nodes));
      }
      std::sort(row.begin(), row.end());
      host_columns_.insert(host_columns_.end(), row.begin(), std::unique(row.begin(), row.end()));
      host_row_starts_.push_back(static_cast<Index>(host_columns_.size()));
    }
  }
  row_starts_.assign(host_row_starts_);
  columns_.assign(host_columns_);
  blocks_.resize_exactly(host_columns_.size());
}

template <int D>
ReferenceMatrix SolidSolver<D>::matrix_of(const SolidModel<D>& model, const ReferenceMesh<D>& shape,
                                          const std::vector<Vec<D * D>>& blocks) const {
  ReferenceMatrix matrix;
  matrix.dimension = D;
  matrix.row_starts = {0};
  const Index first = model.bodies[shape.first_body].reference_node;
  for (Index row = first; row < first + shape.node_count; ++row) {
    std::copy_n(model.nodes[row].position.entries, D, matrix.positions.emplace_back().entries);
    matrix.masses.push_back(model.nodes[row].mass);
    for (Index k = host_row_starts_[row]; k < host_row_starts_[row + 1]; ++k) {
      matrix.columns.push_back(host_columns_[k]);
      matrix.blocks.insert(matrix.blocks.end(), std::begin(blocks[k].entries), std::end(blocks[k].entries));
    }
    matrix.row_starts.push_back(static_cast<Index>(matrix.columns.size()));
  }
  return matrix;
}

template <int D>
void SolidSolver<D>::factor(const SolidModel<D>& model, const Solids<D>& solids,
                            std::vector<NodeRole<D>>& roles) {
  for (const ReferenceMesh<D>& shape : model.references)
    for_each(device_, shape.node_count, AssembleRows<D>{solids, shape.first_body, stiffness()});
  const std::vector<Vec<D* D>> blocks = blocks_.to_host();
  SolvePlan plan;
  plan.work.resize(model.node_bodies.size() * D);
  for (const ReferenceMesh<D>& shape : model.references) {
    const Solid<D>* bodies = &model.bodies[shape.first_body];
    NodeRole<D>* own_roles = &roles[bodies->reference_node];
    std::vector<bool> is_driven;
    for (Index k = 0; k < shape.node_count * D; ++k)
      is_driven.push_back(own_roles[k / D].driver[k % D] != no_index);
    std::vector<GrainSize> sizes;
    for (Index b = 0; b < shape.body_count; ++b)
      sizes.push_back({bodies[b].first_node * D, bodies[b].scale, bodies[b].volume_scale});
    const ReferenceMatrix matrix = matrix_of(model, shape, blocks);
    const UnknownPlaces places = shape.modal
                                     ? plan.add_modal(matrix, sizes)
                                     : plan.add_factored(matrix, bodies->volume_scale, is_driven,
                                                         shape.surface_nodes, sizes[0].input, shape.origin);
    for (Index k = 0; k < shape.node_count * D; ++k) {
      own_roles[k / D].solution[k % D] = places.solution[k];
      own_roles[k / D].root[k % D] = places.root[k];
    }
  }
  upload(plan);
}

template <int D>
void SolidSolver<D>::upload(const SolvePlan& plan) {
  std::vector<TermSum> sums;
  std::vector<Panel> panels;
  const auto append = [](auto& all, const auto& more) {
    all.insert(all.end(), more.begin(), more.end());
    return Range{static_cast<Index>(all.size() - more.size()), static_cast<Index>(all.size())};
  };
  const auto place = [&](const SolveStage& stage) {
    return StageRanges{append(sums, stage.sums), append(panels, stage.panels)};
  };
  to_roots_.clear();
  from_roots_.clear();
  for (const SolveStage& stage : plan.forward) to_roots_.push_back(place(stage));
  to_roots_.push_back(place(plan.at_roots));
  for (auto stage = plan.backward.rbegin(); stage != plan.backward.rend(); ++stage)
    from_roots_.push_back(place(*stage));
  sums_.assign(sums);
  panels_.assign(panels);
  work_.assign(plan.work);
  matrices_.assign(plan.matrices);
  terms_.assign(plan.terms);
  roots_.assign(plan.roots);
}

template <int D>
void SolidSolver<D>::run(const StageRanges& stage) {
  for_each(device_, stage.sums.end - stage.sums.begin,
           GatherTerms{sums_.data() + stage.sums.begin, terms_.data(), work()});
  for_each(device_, stage.panels.end - stage.panels.begin,
           MultiplyPanels{panels_.data() + stage.panels.begin, matrices(), work()});
}

template <int D>
void SolidSolver<D>::solve_to_roots() {
  for (const StageRanges& stage : to_roots_) run(stage);
}

template <int D>
void SolidSolver<D>::solve_from_roots(const ContactRows<D>& contacts) {
  const Range panels = to_roots_.back().panels;
  for_each(device_, panels.end - panels.begin,
           AddContactsToRoots<D>{panels_.data() + panels.begin, roots(), contacts, work()});
  for (const StageRanges& stage : from_roots_) run(stage);
}

template class SolidSolver<2>;
template class SolidSolver<3>;

}  // namespace riprap
