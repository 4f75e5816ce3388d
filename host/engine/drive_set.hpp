// The drives of the grains, their growth, and the membrane. It comes after the sets that hold the grains.
#pragma once

#include "host/engine/body_set.hpp"

namespace riprap {

template <int D>
class DriveSet final : public BodySet<D> {
 public:
  DriveSet(StepData<D>& data, const State<D>& state);

  Prediction<D> predict() override;
  void place() override;
  MotionSums<D> integrate(const IntegrateGrains<D>& grains) override;
  void save(State<D>& state) const override;

 private:
  // What the grains of one group take from one selection.
  struct Entry {
    Index group;
    Index selection;
    double growth;  // of a radius over the stage, as a share of what it was
  };

  void restrain(const State<D>& state);
  void send_drives();
  void pull_membrane();

  StepData<D>& data_;
  MembraneLayout membrane_;
  std::vector<Entry> entries_;
  MarkNumbers numbers_;
  Buffer<Index> mark_of_id_{data_.device};
  Buffer<Vec<D>> marks_{data_.device};
};

}  // namespace riprap
