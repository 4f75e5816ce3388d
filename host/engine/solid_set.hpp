// The meshed bodies on a device, and their part of a step before and after the contact solve.
#pragma once

#include "host/engine/body_set.hpp"
#include "host/engine/solid_solver.hpp"

namespace riprap {

template <int D>
class SolidSet final : public BodySet<D> {
 public:
  // It keeps the factors of an earlier set of the same bodies in the same stage.
  SolidSet(StepData<D>& data, const SolidState<D>& state, const SolidSet* earlier);

  // Places the frames at mid-step, and solves for the motion without contacts.
  Prediction<D> predict() override;
  MotionSums<D> integrate(const IntegrateGrains<D>& grains) override;
  ElementSums strain() override;
  void check(const ElementSums& sums) const override;
  void accept() override;
  void save(State<D>& state) const override;

  // `temperatures` are the nodes'. Gives the energy that their strain adds.
  double expand(const double* temperatures);
  // Of the step just kept, for each node.
  void link_losses(Index first_mesh_node, HeatLink* links) const;

  [[nodiscard]] const Solids<D>& solids() const { return solids_; }
  [[nodiscard]] const SolidSolver<D>& solver() const { return *solver_; }
  [[nodiscard]] const Buffer<FloatingFrame<D>>& frames() const { return frames_; }
  [[nodiscard]] const Buffer<NodeMotion<D>>& motions() const { return motions_; }
  [[nodiscard]] const FloatingFrame<D>* moved_frames() const { return next_frames_.data(); }
  [[nodiscard]] const NodeMotion<D>* moved_nodes() const { return next_motions_.data(); }
  [[nodiscard]] const Pose<D>* poses() const { return poses_.data(); }
  [[nodiscard]] const NodeTrial<D>* trials() const { return trials_.data(); }

 private:
  void factor();
  void send_loads();
  void send_leads();

  StepData<D>& data_;
  Device& device_;
  const Model<D>& model_;
  std::shared_ptr<SolidSolver<D>> solver_;
  std::pair<std::int64_t, double> factored_for_{-1, 0};  // the stage and the time step
  Solids<D> solids_{};

  Buffer<Solid<D>> bodies_{device_};
  Buffer<Index> node_bodies_{device_};
  Buffer<Index> element_bodies_{device_};
  Buffer<ReferenceNode<D>> nodes_{device_};
  Buffer<Index> corners_{device_};
  Buffer<Element<D>> elements_{device_};
  Buffer<GaussPoint<D>> points_{device_};
  Buffer<GaussPoint<D, Four>> fours_{device_};
  Buffer<SolidMaterial> materials_{device_};
  Buffer<SetMember<D>> members_{device_};
  Buffer<Index> first_member_{device_};
  Buffer<Index> node_members_{device_};
  Buffer<NodeRole<D>> roles_{device_};

  Buffer<FloatingFrame<D>> frames_{device_};
  Buffer<FloatingFrame<D>> next_frames_{device_};
  Buffer<NodeMotion<D>> motions_{device_};
  Buffer<NodeMotion<D>> next_motions_{device_};
  Buffer<PlasticState<D>> plastic_{device_};
  Buffer<PlasticState<D>> next_plastic_{device_};
  Buffer<SetTally<D>> tallies_{device_};

  Buffer<SetLoad<D>> loads_{device_};
  Buffer<Vec<D>> leads_{device_};
  Buffer<Pose<D>> poses_{device_};
  Buffer<NodeTrial<D>> trials_{device_};
  Buffer<CornerValues<D>> forces_{device_};
  Buffer<RigidKick<D>> kicks_{device_};
  Buffer<Vec<3>> drags_{device_};
  Buffer<double> thermal_strains_{device_};
  Buffer<double> losses_{device_};
};

}  // namespace riprap
