// One moment of a run, laid out for the measures and the writers. Where several processes share the sample,
// its grains and contacts are this one's, and all must take each measure together.
#pragma once

#include <span>

#include "host/measures/history.hpp"
#include "host/measures/links.hpp"
#include "host/measures/solid_fields.hpp"
#include "host/model/model.hpp"

namespace riprap {

template <int D>
struct Snapshot {
  Snapshot(const Model<D>& of_model, const State<D>& of_state, const History<D>& of_history)
      : Snapshot(of_model, of_state, of_history, of_history.last_row) {}
  Snapshot(const Model<D>& of_model, const State<D>& of_state, const History<D>& of_history,
           const Mark<D>& since);

  const Model<D>& model;
  const State<D>& state;
  const History<D>& history;
  const Mark<D>& mark;  // from which means count: as a rule, the last row
  const Stage& stage;
  const StageLaws& laws;
  std::vector<Attachment<D>> attachments;
  double time;
  double interval;                  // since the mark
  std::vector<WallState<D>> walls;  // then the first bodies
  std::vector<SolidFacts<D>> solids;
  Enclosure<D> enclosure;
  double volume;  // with the depth
  Strain<D> strain;
  Vec<D * D> moment{};  // the mean of force * branch since the mark, positive in compression
  Vec<D * D> stress{};  // that over the volume
  Links<D> links;

  // Calls use(point, history row) for each contact that is engaged.
  template <class Use>
  void each_contact(const Use& use) const {
    const ContactList<D>& all = state.contacts;
    for (std::size_t k = 0; k < all.balls.size(); ++k)
      use(point_of(state, all.balls[k], links[k].at), all.history_of(k));
    for (std::size_t k = 0; k < all.points.size(); ++k) {
      if (is_engaged(all.points[k].force, all.points[k].gap))
        use(all.points[k], all.history_of(all.balls.size() + k));
    }
  }
  // The same, with those on facets among the balls' own.
  template <class Use>
  void each_contact_by_bodies(const Use& use) const {
    const ContactList<D>& all = state.contacts;
    std::size_t next = 0;
    const auto use_balls_before = [&](Index a, Index b) {
      for (; next < all.balls.size() && std::pair(all.balls[next].a, all.balls[next].b) < std::pair(a, b);
           ++next)
        use(point_of(state, all.balls[next], links[next].at));
    };
    for (const ContactPoint<D>& point : all.points) {
      use_balls_before(point.a, point.b);
      if (is_engaged(point.force, point.gap)) use(point);
    }
    use_balls_before(no_index, no_index);
  }
  [[nodiscard]] std::size_t contact_count() const {
    return state.contacts.balls.size() + static_cast<std::size_t>(std::ranges::count_if(
                                             state.contacts.points, [](const ContactPoint<D>& point) {
                                               return is_engaged(point.force, point.gap);
                                             }));
  }
  // A grain's id, or the name of a wall or a mesh.
  [[nodiscard]] std::string name_of(Index body) const;
  [[nodiscard]] Index material_of(Index body) const;
  [[nodiscard]] Box<D> bounds() const;
  [[nodiscard]] std::vector<Vec<D>> mesh_impulses() const;

  [[nodiscard]] Index free_grains() const {
    return static_cast<Index>(state.grains.size() - attachments.size());
  }
  // Those, less the membrane's nodes.
  [[nodiscard]] Index sample_grains() const {
    return free_grains() - (model.scene.membrane ? state.group_sizes.back() : 0);
  }
  [[nodiscard]] double rate() const { return interval > 0 ? 1 / interval : 0; }
  [[nodiscard]] Mark<D> as_mark() const;
  // A meshed grain keeps none.
  [[nodiscard]] Vec<D> travel_of(const Grain<D>& grain) const {
    return model.solids.body_of_grain(grain.id) == no_index ? grain.travel : filled<D>(undefined);
  }
  [[nodiscard]] Attachments<D> attached() const { return {attachments.data(), free_grains()}; }
  // From one grain to the nearest image of another.
  [[nodiscard]] Vec<D> arm(Index from, Index to) const {
    return state.cell.period.nearest_image(state.grains[to].position - state.grains[from].position);
  }
  [[nodiscard]] Index band_of(Index id) const {
    const std::vector<Index>& bands = state.subdomain ? state.subdomain->bands : history.bands;
    return bands.empty() ? 0 : bands[id];
  }
  [[nodiscard]] double mean_diameter() const { return 2 * model.sizes.mean; }
  [[nodiscard]] Vec<D> stretch_of(std::size_t attachment) const;
  [[nodiscard]] double volume_of(const Grain<D>& grain) const {
    if (const Index body = model.solids.body_of_grain(grain.id); body != no_index) return solids[body].volume;
    return state.shapes.library ? state.shapes.forms[grain.id].volume : ball_volume<D>(grain.radius);
  }
  // Half of a rough wall's grain lies in the sample. A membrane's nodes have no volume.
  [[nodiscard]] double solid_of(const Grain<D>& grain) const {
    return state.owns(grain.id) ? volume_of(grain) * (attached().holds(grain) ? 0.5 : 1) : 0;
  }
  // The force on each wall in the last step.
  [[nodiscard]] std::vector<WallLoad<D>> wall_forces() const;
};

}  // namespace riprap
