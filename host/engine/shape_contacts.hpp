// The contacts between rigid bodies of any shape, and then the intact bonds, in the Rigid format.
#pragma once

#include "host/engine/contact_set.hpp"
#include "host/engine/shape_set.hpp"
#include "host/engine/stored_points.hpp"
#include "kernels/contact/rigid_format.hpp"

namespace riprap {

template <int D>
class ShapeContacts final : public ContactSet<D> {
 public:
  ShapeContacts(StepData<D>& data, ShapeSet<D>& shapes) : ContactSet<D>(data), shapes_(shapes) {}

  void load(const State<D>& state) override;
  void save(State<D>& state) const override;

  void forget_neighbours() override { room_count_ = 0; }
  void find(const Margins& margins) override;
  [[nodiscard]] const Buffer<Pair>* pairs_to_schedule() const override { return &carriers_; }

  void count_rows(RowCounts& counts) const override { counts.scheduled += carriers_.size(); }
  void build(ContactSolver<D>& solver) override;
  ContactSums<D> audit(const Solved<D>& solved) override;
  bool wake() override;
  [[nodiscard]] bool is_outrun(const Gradient<D>& flow) const override;
  bool accept() override;

 private:
  [[nodiscard]] LastPoints<D> last_points() const;
  void search(const Margins& margins);
  void gather();
  [[nodiscard]] ContactList<D> as_points(const State<D>& state) const;

  using ContactSet<D>::data_;
  Device& device_ = data_.device;
  ShapeSet<D>& shapes_;
  RigidFormat<D> format_;
  StoredPoints<D> points_{data_};
  Key room_count_ = 0;  // zero until the pairs have asked for any
  Index contact_count_ = 0;
  Index positions_ = 0;
  bool is_built_ = false;
  Index checks_ = 0;  // for missed points, in this try at a step
  FindPoints<D> search_{};
  Buffer<Index> rooms_{device_};
  Buffer<Index> first_room_{device_};
  Buffer<FoundPoint<D>> found_{device_};
  Buffer<Index> counts_{device_};
  Buffer<Index> first_point_{device_};
  Buffer<Index> forebears_{device_};
  Buffer<Pair> parts_{device_};
  Buffer<Pair> carriers_{device_};
  Buffer<Range> last_of_id_{device_};
  Buffer<JointPart> joints_{device_};
};

}  // namespace riprap
