// Finds the points at which rigid bodies meet, and keeps them from step to step.
#pragma once

#include "host/engine/shape_set.hpp"
#include "host/engine/stored_points.hpp"

namespace riprap {

template <int D>
class ShapePointFinder {
 public:
  // In the Round format it looks only at the walls of facets, which the neighbour list then leaves out.
  ShapePointFinder(StepData<D>& data, ShapeSet<D>& shapes);

  // `contacts` holds only points.
  void load(const ContactList<D>& contacts);
  void save(State<D>& state) const;

  void forget_neighbours() { room_count_ = 0; }
  void find(const Margins& margins);
  // Writes the points anew, with the last step's forces. The intact bonds follow them.
  void gather();
  // Adds those that the solve has shown to be needed. Says whether there were any.
  bool find_missed();
  [[nodiscard]] bool is_outrun(const Gradient<D>& flow) const;
  // Says whether a floe is overloaded.
  bool accept();

  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] StoredPoints<D>& points() { return points_; }
  // These are as in GatherPoints.
  [[nodiscard]] const Buffer<Index>& forebears() const { return forebears_; }
  [[nodiscard]] const Buffer<Pair>& parts() const { return parts_; }
  [[nodiscard]] const Buffer<Pair>& carriers() const { return carriers_; }

 private:
  [[nodiscard]] const Buffer<Pair>& pairs() const { return only_facets_ ? facet_pairs_ : data_.now.pairs; }
  [[nodiscard]] LastPoints<D> last_points() const;

  StepData<D>& data_;
  Device& device_ = data_.device;
  ShapeSet<D>& shapes_;
  bool only_facets_ = data_.laws().format == RowFormat::round;
  StoredPoints<D> points_{data_};
  Key room_count_ = 0;  // zero until the pairs have asked for any
  Index count_ = 0;
  FindPoints<D> search_{};
  Buffer<Pair> facet_pairs_{device_};
  Buffer<Index> first_facet_pair_{device_};
  Buffer<Index> rooms_{device_};
  Buffer<Index> first_room_{device_};
  Buffer<FoundPoint<D>> found_{device_};
  Buffer<Index> counts_{device_};
  Buffer<Index> first_point_{device_};
  Buffer<Index> forebears_{device_};
  Buffer<Pair> parts_{device_};
  Buffer<Pair> carriers_{device_};
  Buffer<Range> last_of_id_{device_};
};

}  // namespace riprap
