// The contacts of a stage that has only balls and planes: the pairs of the neighbour list, in the Round
// format.
#pragma once

#include "host/engine/contact_set.hpp"
#include "kernels/contact/round_format.hpp"

namespace riprap {

template <int D>
class BallContacts final : public ContactSet<D> {
 public:
  using ContactSet<D>::ContactSet;

  void load(const State<D>& state) override;
  void save(State<D>& state) const override;

  void find(const Margins& margins) override { margins_ = margins; }
  [[nodiscard]] const Buffer<Pair>* pairs_to_schedule() const override { return &data_.now.pairs; }

  void count_rows(RowCounts& counts) const override { counts.scheduled += data_.now.pairs.size(); }
  void build(ContactSolver<D>& solver) override;
  ContactSums<D> audit(const Solved<D>& solved) override;
  [[nodiscard]] bool is_outrun(const Gradient<D>& flow) const override;
  bool accept() override;

  void discard_scratch() const override { discard_all(flags_, flags_before_, pulls_); }

 private:
  using ContactSet<D>::data_;
  Margins margins_;
  RoundFormat<D> format_;
  Index positions_ = 0;
  Buffer<Index> flags_{data_.device};
  Buffer<Index> flags_before_{data_.device};
  Buffer<double> pulls_{data_.device};
};

}  // namespace riprap
