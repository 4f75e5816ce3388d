// The contacts of meshed bodies with any other, in the Deformable format.
#pragma once

#include "host/engine/contact_set.hpp"
#include "host/engine/mesh_point_finder.hpp"
#include "kernels/contact/deformable_format.hpp"

namespace riprap {

template <int D>
class MeshContacts final : public ContactSet<D> {
 public:
  // `shapes` is null where all grains are balls and all walls planes.
  MeshContacts(StepData<D>& data, const SolidSet<D>& solids, const ShapeSet<D>* shapes)
      : ContactSet<D>(data), solids_(solids), shapes_(shapes), finder_(data, solids, shapes, points_) {}

  void load(const State<D>& state) override { points_.load(state.contacts.points_where(true)); }
  void save(State<D>& state) const override { state.contacts.append(points_.saved()); }

  Prediction<D> place_surfaces() override { return finder_.place_sites(); }
  void find(const Margins& margins) override { finder_.find(margins); }

  void count_rows(RowCounts& counts) const override { counts.deformable += count(); }
  void build(ContactSolver<D>& solver) override;
  ContactSums<D> audit(const Solved<D>& solved) override;

  bool wake() override { return finder_.wake(); }
  void check() override;
  bool accept() override;

 private:
  [[nodiscard]] Index count() const { return points_.now().size(); }
  void sort_sides();
  RowTotals lay_out_rows();
  void couple_rows(const RowTotals& totals);

  using ContactSet<D>::data_;
  Device& device_ = data_.device;
  const SolidSet<D>& solids_;
  const ShapeSet<D>* shapes_;
  StoredPoints<D> points_{data_};
  MeshPointFinder<D> finder_;
  DeformableFormat<D> format_;
  SortRoom room_{device_};
  Buffer<Index> ends_{device_};
  Buffer<Index> first_side_{device_};
  Buffer<Index> counts_[3]{Buffer<Index>{device_}, Buffer<Index>{device_}, Buffer<Index>{device_}};
  Buffer<Index> firsts_[3]{Buffer<Index>{device_}, Buffer<Index>{device_}, Buffer<Index>{device_}};
  Buffer<RowBlock> blocks_{device_};
  Buffer<RowGroup> groups_{device_};
  Buffer<Index> group_bodies_{device_};
  Buffer<ContactRow<D>> rows_{device_};
  Buffer<RowSpeeds> row_speeds_{device_};
  Buffer<Index> row_of_end_{device_};
  Buffer<SlotRun> runs_{device_};
  Buffer<double> responses_{device_};
  Buffer<double> mobilities_{device_};
  Buffer<double> impulses_{device_};
  Buffer<double> speeds_[2]{Buffer<double>{device_}, Buffer<double>{device_}};
  Buffer<DeformableContact<D>> contacts_{device_};
  Buffer<DeformableLayout> layout_{device_};
};

}  // namespace riprap
