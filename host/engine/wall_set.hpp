// Moves the walls on the host, and keeps the device's copy of them current.
#pragma once

#include "host/engine/schedule.hpp"
#include "host/model/sample_space.hpp"
#include "host/neighbours/pair_finder.hpp"
#include "kernels/solver/slot.hpp"

namespace riprap {

// What the walls did in a step, once the grains have answered.
template <int D>
struct WallMotion {
  std::vector<WallState<D>> walls;
  double load_work = 0;
  double gravity_work = 0;
  double drive_work = 0;  // against springs, less what the rows booked for a free turn
  double kinetic_energy = 0;
};

template <int D>
class WallSet {
 public:
  WallSet(Device& device, const Model<D>& model, std::vector<WallState<D>> walls);

  // Places the walls at mid-step, with the velocities they would reach without contacts.
  void predict(const Clock& clock, const Bodies<D>& bodies, const Box<D>& grain_bounds,
               const SampleMarks<D>& marks);
  // From the membrane, in the steps to come.
  void set_outer_force(std::size_t w, const Vec<D>& force) { outer_forces_[w] = force; }
  // The planes and cylinders where the last neighbour list saw them, to build that list again.
  void place_at_anchors();
  void drop_anchors();

  // How much nearer to any point of the box a wall has come since its anchor.
  [[nodiscard]] double drift(const Box<D>& grain_bounds, const Box<D>& grain_drifts) const;
  // The fastest that a wall and a grain within these bounds can be closing in.
  [[nodiscard]] static double closing_speed(const std::vector<WallState<D>>& walls,
                                            const Box<D>& grain_bounds, const Box<D>& grain_velocities);
  [[nodiscard]] const std::vector<WallState<D>>& expected() const { return expected_; }

  [[nodiscard]] WallMotion<D> integrate(const Schedule& schedule, const Slot<D>* slots);
  void accept(WallMotion<D> motion) { walls_ = std::move(motion.walls); }

  [[nodiscard]] const std::vector<Wall<D>>& as_sent() const { return sent_; }
  [[nodiscard]] WallList<D> on_device() const { return {device_walls_.data(), device_walls_.size()}; }
  [[nodiscard]] const std::vector<WallState<D>>& walls() const { return walls_; }
  // In this step, of a plane that has a pressure or a heat flux. Without the depth.
  [[nodiscard]] double area(std::size_t w) const { return areas_[w]; }
  [[nodiscard]] WallLoad<D>* impulses() const { return impulses_.data(); }
  // With their impulses, which have to be fetched from the device.
  [[nodiscard]] std::vector<WallState<D>> snapshot() const;

 private:
  [[nodiscard]] Wall<D> wall_ahead(std::size_t w, double time, double area);
  void add_springs(const Bodies<D>& bodies);
  void send(std::size_t w, const Wall<D>& wall);
  [[nodiscard]] Index first_wall_body(const Schedule& schedule) const;

  Device& device_;
  const Model<D>& model_;
  double time_step_ = 0;
  const Stage* stage_ = nullptr;
  std::vector<WallState<D>> walls_;     // their impulses are those of springs; the device sums the rest
  std::vector<WallState<D>> expected_;  // at mid-step; a wall keeps its speed on its free axes
  std::vector<WallLoad<D>> loads_;
  std::vector<double> areas_;
  std::vector<Vec<D>> outer_forces_;
  std::vector<Vec<D>> spring_forces_;
  std::vector<Wall<D>> sent_;
  Buffer<Wall<D>> device_walls_{device_};
  Buffer<Vec<D>> solved_velocities_{device_};
  Buffer<Spin<D>> solved_rims_{device_};
  Buffer<WallLoad<D>> impulses_{device_};
};

}  // namespace riprap
