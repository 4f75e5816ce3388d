// The contacts of one row format: finding them, handing them to the solver, and taking them back.
#pragma once

#include "host/engine/step_data.hpp"
#include "kernels/bodies/prediction.hpp"
#include "kernels/contact/audit.hpp"
#include "kernels/contact/heat_links.hpp"
#include "kernels/contact/scheduled_format.hpp"
#include "kernels/motion/conduction.hpp"

namespace riprap {

template <int D>
class ContactSolver;

struct RowCounts {
  Index scheduled = 0;  // at most
  Index deformable = 0;
};

template <int D>
class ContactSet {
 public:
  explicit ContactSet(StepData<D>& data) : data_(data) {}
  ContactSet(const ContactSet&) = delete;
  ContactSet& operator=(const ContactSet&) = delete;
  virtual ~ContactSet() = default;

  // Takes its own from the state, once there is a neighbour list.
  virtual void load(const State<D>& state) = 0;
  virtual void save(State<D>& state) const = 0;

  // Of the surfaces that it searches by itself, beside the neighbour list.
  virtual Prediction<D> place_surfaces() { return {}; }
  virtual void forget_neighbours() {}
  virtual void find(const Margins& margins) = 0;
  // The pairs of bodies that the schedule is made for, or null.
  [[nodiscard]] virtual const Buffer<Pair>* pairs_to_schedule() const { return nullptr; }

  virtual void count_rows(RowCounts& counts) const = 0;
  virtual void build(ContactSolver<D>& solver) = 0;
  virtual ContactSums<D> audit(const Solved<D>& solved) = 0;

  // Takes in those that were set aside and closed all the same. Says whether there were any.
  virtual bool wake() { return false; }
  // Whether a pair that seemed slow went past its own margin, in this process. The flow is the solve's.
  [[nodiscard]] virtual bool is_outrun(const Gradient<D>& /*flow*/) const { return false; }
  // Throws RunError if the step cannot be kept.
  virtual void check() {}
  // Says whether a floe bears more than it is known to.
  virtual bool accept() = 0;

  // Between steps.
  virtual void discard_scratch() const {}

 protected:
  // An audit leaves out the contacts that are idle.
  void clear_losses(const ContactHeat& heat, Index count) {
    if (heat.losses != nullptr) for_each(data_.device, count, BlendArrays{heat.losses, {}});
  }

  template <class Format>
  void link(const Format& format, Index contact_count) {
    if (format.heat.links != nullptr) for_each(data_.device, contact_count, LinkContacts<Format>{format});
  }

  template <class Format>
  void tally(const Format& format, Index count) {
    data_.slices.add_step(format, count, data_.span);
    const WallList<D> walls = data_.walls.on_device();
    for_each_team(data_.device, walls.count,
                  TallyWallLoads<Format>{format, walls.walls, data_.span, data_.walls.impulses()});
    for (const Index selection : data_.tallied) {
      const DrivenLoad<D> load = communicator().merged(
          reduce(data_.device, count, TallyDrivenGrains<Format>{format, selection, data_.span}));
      data_.totals.driven_impulses[selection].merge(load.impulse);
      data_.totals.work.by_drives += load.work;
    }
  }

  StepData<D>& data_;
};

}  // namespace riprap
