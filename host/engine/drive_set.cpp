#include "host/engine/drive_set.hpp"

#include "host/model/meetings.hpp"
#include "host/model/membrane.hpp"
#include "kernels/launch/launch.hpp"
#include "kernels/motion/restraints.hpp"

namespace riprap {

template <int D>
DriveSet<D>::DriveSet(StepData<D>& data, const State<D>& state)
    : data_(data), membrane_(state.population.membrane) {
  restrain(state);
  const Model<D>& model = data.model;
  const bool needs_seeds = model.scene.any_stage([&](const Stage& stage) {
    return has_vessel(model, stage) && std::ranges::any_of(stage.drives, &Drive::needs_area);
  });
  if (!needs_seeds && membrane_.columns == 0) return;
  numbers_ = number_marks(model, state, needs_seeds);
  mark_of_id_.assign(std::exchange(numbers_.of_id, {}));
  marks_.assign(std::vector<Vec<D>>(numbers_.seeds + numbers_.nodes));
}

// The entries do not depend on which grains this process has, since it may get others within a step.
template <int D>
void DriveSet<D>::restrain(const State<D>& state) {
  const Scene& scene = data_.model.scene;
  const Stage& stage = data_.stage();
  const auto groups = static_cast<Index>(scene.groups.size());
  std::vector<Index> entry_of(groups * stage.grain_drives.size(), no_index);
  data_.tallied.clear();
  for (Index selection = 0; selection < stage.grain_drives.size(); ++selection) {
    const bool acts = stage.grain_drives[selection].acts_on_grains();
    if (acts) data_.tallied.push_back(selection);
    for (Index g = 0; g < groups; ++g) {
      const double growth = growth_factor(stage, state, g) - 1;
      if ((selection < groups && selection != g) ||
          !(acts || growth != 0 || (scene.groups[g].is_membrane && membrane_.columns > 0)))
        continue;
      entry_of[selection * groups + g] = static_cast<Index>(entries_.size());
      entries_.push_back({g, selection, growth});
    }
  }
  if (entries_.empty()) return;
  std::vector<Index> of_id(state.grains.size(), no_index);
  std::vector<Restraint<D>> restraints;
  const Index first_node =
      membrane_.columns == 0
          ? 0
          : static_cast<Index>(state.grain_count()) -
                (state.subdomain ? state.subdomain->all_group_sizes : state.group_sizes).back();
  each_selected(scene, state, [&](Index id, Index g, Index selection) {
    const Index entry = entry_of[selection * groups + g];
    if (entry == no_index || !is_finite(state.grains[id].inverse_mass)) return;
    of_id[id] = static_cast<Index>(restraints.size());
    const Index node = scene.groups[g].is_membrane
                           ? (state.subdomain ? state.subdomain->ids[id] : id) - first_node
                           : no_index;
    const Drive& drive = stage.grain_drives[selection];
    restraints.push_back(
        {entry, selection, node, hold_by<D>(drive), drive.turns != Drive::none_for_grains().turns});
  });
  data_.restraint_of_id.assign(of_id);
  data_.restraints.assign(restraints);
}

// A radius grows evenly in time.
template <int D>
void DriveSet<D>::send_drives() {
  const Stage& stage = data_.stage();
  const double h = data_.time_step;
  std::vector<GrainDrive<D>> drives;
  data_.fastest_swelling = 0;
  for (const Entry& entry : entries_) {
    const Drive& drive = stage.grain_drives[entry.selection];
    const double time = data_.clock.time_since(drive.since_stage);
    const double swelling =
        entry.growth != 0 ? entry.growth / (stage.end() + entry.growth * data_.clock.elapsed) : 0;
    drives.push_back({ones_where<D>(drive.slides), ones_where<spin_size<D>>(drive.turns),
                      to_vec<D>(drive.velocity.at(time + h)), to_vec<spin_size<D>>(drive.spin.at(time + h)),
                      to_vec<D>(drive.push.at(time + h / 2)),
                      to_vec<spin_size<D>>(drive.torque.at(time + h / 2)), swelling});
    data_.fastest_swelling =
        std::max(data_.fastest_swelling, std::abs(swelling) * data_.model.sizes.levels.back());
  }
  data_.grain_drives.assign(drives);
}

// The nodes are as few as the grains of a surface, so the host works out their forces.
template <int D>
void DriveSet<D>::pull_membrane() {
  const Scene& scene = data_.model.scene;
  if (!scene.membrane) return;
  std::vector<WallState<D>> walls = data_.walls.walls();
  for (WallState<D>& wall : walls) wall.point += (data_.time_step / 2) * wall.velocity;
  const Level& pressure = data_.stage().membrane;
  const MembraneForces<D> forces =
      Membrane<D>(scene, membrane_, data_.marks.nodes, walls)
          .forces(pressure, data_.clock.time_since(pressure.since_stage) + data_.time_step / 2);
  data_.node_forces.assign(forces.on_nodes);
  data_.membrane_moment = forces.moment;
  for (std::size_t k = 0; k < 2; ++k)
    data_.walls.set_outer_force(scene.membrane->platens[k], forces.on_platens[k]);
}

template <int D>
Prediction<D> DriveSet<D>::predict() {
  send_drives();
  if (marks_.size() == 0) return {};
  for_each(data_.device, data_.now.grains.size(),
           SampleGrains<D>{data_.now.grains.data(), mark_of_id_.data(), data_.time_step, marks_.data()});
  data_.marks = numbers_.marks(marks_.to_host(), membrane_);
  if (numbers_.nodes > 0) pull_membrane();
  return {};
}

template <int D>
void DriveSet<D>::place() {
  if (entries_.empty()) return;
  for_each(data_.device, data_.now.grains.size(),
           RestrainGrains<D>{data_.bodies(), data_.grain_drives.data(), data_.node_forces.data(),
                             data_.gravity()});
}

template <int D>
MotionSums<D> DriveSet<D>::integrate(const IntegrateGrains<D>& grains) {
  return entries_.empty() ? MotionSums<D>{}
                          : reduce(data_.device, data_.now.grains.size(), FinishRestraints<D>{grains});
}

template <int D>
void DriveSet<D>::save(State<D>& state) const {
  for (const Growth& growth : data_.stage().changes.growths) {
    for (const Grain<D>& grain : state.grains) {
      Form<D>& form = state.shapes.forms[grain.id];
      if (form.group == growth.group) form.volume = state.shapes.library->volume_of(form.shape, grain.radius);
    }
  }
}

template class DriveSet<2>;
template class DriveSet<3>;

}  // namespace riprap
