// A material for each behaviour and set of contactors, and a law for each pair of those.
#pragma once

#include <set>

#include "host/lmgc90/datbox.hpp"

namespace riprap::lmgc90 {

class Materials {
 public:
  explicit Materials(Datbox& box) : box_(box) {}

  enum class Use { grain, wall, free_wall };
  // Gives its name.
  std::string add(const Body& body, const std::vector<Contactor>& contactors, Use use);

  // Whether no grain so far passes through it.
  [[nodiscard]] bool stops_every_grain(const Contactor& contactor) const;
  [[nodiscard]] bool has_heat() const;
  // The tables of the materials and of the contacts.
  [[nodiscard]] std::string tables() const;

 private:
  struct Kind {
    std::string name;
    std::string behaviour;
    std::set<std::string> sides;  // as in Sight
    double density = 0;           // zero unless grains are made of it
    bool has_free_walls = false;

    [[nodiscard]] bool has_balls() const;
  };

  [[nodiscard]] const Sight* sight_of(const std::string& a, const std::string& b) const;
  [[nodiscard]] std::string keys_between(const Kind& a, const Kind& b) const;

  Datbox& box_;
  std::vector<Kind> kinds_;
};

// As lines of TOML. Only flat faces take a cohesive zone.
std::string law_keys(const Law& law, double alert, bool has_balls, int dimension, Remarks& remarks);

}  // namespace riprap::lmgc90
