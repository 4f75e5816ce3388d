// The contacts of a stage that has only balls and walls, in the Round format: the pairs of the neighbour
// list, and then the points on walls of facets.
#pragma once

#include "host/engine/contact_set.hpp"
#include "host/engine/shape_point_finder.hpp"
#include "kernels/contact/round_format.hpp"

namespace riprap {

template <int D>
class BallContacts final : public ContactSet<D> {
 public:
  // `shapes` is null where no wall has facets.
  BallContacts(StepData<D>& data, ShapeSet<D>* shapes);

  void load(const State<D>& state) override;
  void save(State<D>& state) const override;

  void find(const Margins& margins) override;
  [[nodiscard]] const Buffer<Pair>* pairs_to_schedule() const override {
    return on_facets_ ? &with_facets_ : &data_.now.pairs;
  }

  void count_rows(RowCounts& counts) const override { counts.scheduled += pairs_to_schedule()->size(); }
  void build(ContactSolver<D>& solver) override;
  ContactSums<D> audit(const Solved<D>& solved) override;
  [[nodiscard]] bool is_outrun(const Gradient<D>& flow) const override;
  bool accept() override;

  void discard_scratch() const override { discard_all(flags_, flags_before_, pulls_); }

 private:
  using ContactSet<D>::data_;
  std::unique_ptr<ShapePointFinder<D>> on_facets_;
  Buffer<Pair> with_facets_{data_.device};
  Margins margins_;
  RoundFormat<D> format_;
  Index positions_ = 0;
  Buffer<Index> flags_{data_.device};
  Buffer<Index> flags_before_{data_.device};
  Buffer<double> pulls_{data_.device};
};

}  // namespace riprap
