// Which two rigid bodies of a state can touch at all. It asks Bodies::can_meet, by their ids.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

template <int N>
Vec<N> ones_where(const Drive::Axes& axes) {
  Vec<N> ones{};
  for (std::size_t i = 0; i < N; ++i) ones.entries[i] = axes[i] ? 1 : 0;
  return ones;
}

template <int D>
Hold hold_by(const Drive& drive) {
  const double slides = dot(ones_where<D>(drive.slides), filled<D>(1));
  const double turns = dot(ones_where<spin_size<D>>(drive.turns), filled<spin_size<D>>(1));
  if (slides == 0) return turns == 0 ? Hold::all : Hold::centre;
  return slides + turns < D + spin_size<D> ? Hold::some : Hold::none;
}

template <int D>
class Meetings {
 public:
  // The state's grains, forms and walls must be there.
  Meetings(const Model<D>& model, const State<D>& state) : attachments_(attachments_of(model, state)) {
    const auto number = static_cast<std::size_t>(state.clock.stage);
    const Stage& stage = model.scene.stages[number];
    for (std::size_t w = 0; w < state.walls.size(); ++w) {
      Wall<D>& wall = walls_.emplace_back(state.walls[w].surface());
      wall.material = model.material_of(model.scene.walls[w]);
      wall.inverse_mass = stage.drives[w].is_free() ? 1 : 0;
    }
    const auto count = static_cast<Index>(state.grains.size());
    bodies_.grains = state.grains.data();
    bodies_.grain_count = count;
    bodies_.walls = walls_.data();
    bodies_.laws = {model.laws[number].table.data(), model.material_count()};
    bodies_.attachments = {attachments_.data(), count - static_cast<Index>(attachments_.size())};
    if (!model.scene.membrane && std::ranges::none_of(stage.grain_drives, &Drive::acts_on_grains)) return;
    for (const Drive& drive : stage.grain_drives)
      restraints_.push_back({0, 0, no_index, hold_by<D>(drive), 0});
    if (model.scene.membrane) restraints_[model.scene.groups.size() - 1].node = 0;
    each_selected(model.scene, state,
                  [&](Index /*id*/, Index /*group*/, Index selection) { selections_.push_back(selection); });
    bodies_.restraint_of_id = selections_.data();
    bodies_.restraints = restraints_.data();
  }
  Meetings(const Meetings&) = delete;
  Meetings& operator=(const Meetings&) = delete;
  ~Meetings() = default;

  // `a` is a grain.
  bool operator()(Index a, Index b) const {
    return (!bodies_.is_wall(b) || bodies_.wall(b).is_absent == 0) && bodies_.can_meet({a, b});
  }

 private:
  std::vector<Attachment<D>> attachments_;
  std::vector<Wall<D>> walls_;
  std::vector<Restraint<D>> restraints_;  // one for each selection
  std::vector<Index> selections_;
  Bodies<D> bodies_{};
};

}  // namespace riprap
