// The space that a sample fills where planes and periods do not bound it alone: in a vessel or a membrane.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

// The places of a few grains, which say on which side of the walls the sample lies, and of the membrane's
// nodes.
template <int D>
struct SampleMarks {
  std::vector<Vec<D>> seeds;
  std::vector<Vec<D>> nodes;
  MembraneLayout membrane;
};

// Which grains those are. Seeds are numbered first.
struct MarkNumbers {
  std::vector<Index> of_id;  // no_index for the others, and for ghosts
  Index seeds = 0;
  Index nodes = 0;

  // `places` holds this process's own, and zero for the others'.
  template <int D>
  [[nodiscard]] SampleMarks<D> marks(std::vector<Vec<D>> places, const MembraneLayout& membrane) const {
    communicator().add_each<Vec<D>>(places);
    return {{places.begin(), places.begin() + seeds}, {places.begin() + seeds, places.end()}, membrane};
  }
};

template <int D>
MarkNumbers number_marks(const Model<D>& model, const State<D>& state, bool with_seeds);

template <int D>
SampleMarks<D> marks_of(const Model<D>& model, const State<D>& state);

// Whether a cylinder or a wall of facets bounds the sample in this stage, in some way other than as a plane.
template <int D>
bool has_vessel(const Model<D>& model, const Stage& stage);

// Corrects the areas of the planes under a pressure. One that is not bounded keeps that of the grains'
// extent.
template <int D>
void fit_loaded_areas(const Model<D>& model, const Stage& stage, const std::vector<WallState<D>>& walls,
                      const Period<D>& period, const SampleMarks<D>& marks, Enclosure<D>& shape);

// Corrects the volume, the size and the platens' areas, if there are nodes.
template <int D>
void fit_to_membrane(const Model<D>& model, const std::vector<WallState<D>>& walls,
                     const SampleMarks<D>& marks, Enclosure<D>& shape);

// In full. The volume and the areas are undefined where the walls do not bound them.
template <int D>
Enclosure<D> sample_space(const Model<D>& model, const State<D>& state,
                          const std::vector<WallState<D>>& walls, const Box<D>& grain_bounds);

}  // namespace riprap
