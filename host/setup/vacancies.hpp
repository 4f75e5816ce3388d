// Where generated grains may lie: inside their vessel, and outside the bodies that are already there.
#pragma once

#include "host/model/model.hpp"
#include "host/model/vessel.hpp"

namespace riprap {

template <int D>
class Vacancies {
 public:
  using Regions = std::vector<std::optional<Box<D>>>;  // of each group; nothing for one that stays put

  Vacancies(const Scene& scene, const State<D>& state, const Regions& regions);

  // Drops anew each grain that no push would free.
  void drop_again(State<D>& state) const;

  // Whether its grains are met by their faces, and not by the balls around them.
  [[nodiscard]] bool is_obstacle(Index group) const {
    return !regions_[group] && scene_.has_flat_faces(scene_.groups[group]);
  }
  // Whether it was put in the open, although the walls close a space of its region.
  [[nodiscard]] bool is_left_outside(std::size_t group) const {
    const std::optional<Room>& room = rooms_[group];
    return room && room->is_a_guess;
  }
  // From the nearest point of each surface of facets within reach, to the centre.
  [[nodiscard]] std::vector<Vec<D>> ways_from_facets(const Vec<D>& centre, double reach) const;
  [[nodiscard]] bool blocks(const Vec<D>& from, const Vec<D>& to) const;

 private:
  struct Obstacle {
    Vec<D> centre;
    double radius;
    Shell shell;
  };

  // The spaces that one group fills.
  struct Room {
    typename Vessel<D>::Spaces spaces;
    std::vector<Index> chosen;
    bool is_a_guess = false;
  };

  void add_obstacle(const std::vector<Vec<D>>& corners, std::vector<Vec<D>>& all_corners);
  [[nodiscard]] Room room_of(const GrainGroup& group, const Box<D>& region) const;
  [[nodiscard]] bool is_in_obstacle(const Vec<D>& point) const;
  [[nodiscard]] bool is_vacant(Index group, const Grain<D>& grain) const;

  const Scene& scene_;
  const Regions& regions_;
  Period<D> period_;
  double smallest_;
  Vessel<D> vessel_;
  ShellStore<D> store_;
  std::vector<Obstacle> obstacles_;
  Shell all_obstacles_;
  std::vector<Shells<D>> surfaces_;  // of the walls and the obstacles, if they are in the way
  std::vector<std::optional<Room>> rooms_;
};

}  // namespace riprap
