// The contacts between rigid bodies of any shape, and then the intact bonds, in the Rigid format.
#pragma once

#include "host/engine/contact_set.hpp"
#include "host/engine/shape_point_finder.hpp"
#include "kernels/contact/rigid_format.hpp"

namespace riprap {

template <int D>
class ShapeContacts final : public ContactSet<D> {
 public:
  ShapeContacts(StepData<D>& data, ShapeSet<D>& shapes) : ContactSet<D>(data), shapes_(shapes) {}

  void load(const State<D>& state) override;
  void save(State<D>& state) const override { finder_.save(state); }

  void forget_neighbours() override { finder_.forget_neighbours(); }
  void find(const Margins& margins) override;
  [[nodiscard]] const Buffer<Pair>* pairs_to_schedule() const override { return &finder_.carriers(); }

  void count_rows(RowCounts& counts) const override { counts.scheduled += finder_.carriers().size(); }
  void build(ContactSolver<D>& solver) override;
  ContactSums<D> audit(const Solved<D>& solved) override;
  bool wake() override;
  [[nodiscard]] bool is_outrun(const Gradient<D>& flow) const override { return finder_.is_outrun(flow); }
  bool accept() override;

 private:
  void take_new_points();
  [[nodiscard]] ContactList<D> as_points(const State<D>& state) const;

  using ContactSet<D>::data_;
  ShapeSet<D>& shapes_;
  ShapePointFinder<D> finder_{data_, shapes_};
  RigidFormat<D> format_;
  Index positions_ = 0;
  bool is_built_ = false;
  Index checks_ = 0;  // for missed points, in this try at a step
  Buffer<JointPart> joints_{data_.device};
};

}  // namespace riprap
