// What a DATBOX folder of LMGC90 says of its rigid bodies, in its own terms.
#pragma once

#include <filesystem>

#include "host/import/imported.hpp"
#include "kernels/core/rotation.hpp"

namespace riprap {

// The values of a record's `name= value` fields, in order.
using NamedValues = std::vector<std::pair<std::string, double>>;

std::optional<double> value_named(const NamedValues& values, std::string_view name);

struct Contactor {
  std::string kind;
  std::string colour;
  NamedValues values{};
};

// (constant + amplitude cos(omega t + phase)) times (start + slope t), the last kept within -1 and 1.
struct DrivenAxis {
  bool is_force;
  std::size_t axis;  // from 0; rotations follow translations
  std::array<double, 6> terms;
};

struct DatboxBody {
  std::size_t line = 0;
  std::string behaviour{};
  double mean_radius = 0;  // gives its mass; zero leaves that to its contactors
  Triple position{};
  Orientation<3> orientation{{1}};
  Triple velocity{};
  Triple spin{};  // in 2D, the last entry
  std::vector<Contactor> contactors{};
  std::vector<DrivenAxis> drives{};
};

struct DatboxLaw {
  std::string kind;
  NamedValues values{};
};

// Which law two kinds of contactor meet by.
struct Sight {
  std::array<Contactor, 2> sides;
  std::string law;
};

struct Datbox {
  std::filesystem::path folder;
  int dimension = 0;
  std::vector<DatboxBody> bodies{};
  std::map<std::string, double> densities{};
  std::optional<Triple> gravity{};
  std::map<std::string, DatboxLaw> laws{};
  std::vector<Sight> sights{};
  std::optional<double> time_step{};
  std::optional<double> steps{};
  std::array<double, 2> periods{};
  std::vector<std::string> notes{};

  void note(const std::string& file, const std::string& text) {
    notes.push_back((folder / file).string() + ": " + text);
  }
};

// The path may be that folder, the one above it, or its BODIES.DAT.
std::optional<std::filesystem::path> datbox_folder(const std::filesystem::path& path);

Datbox read_datbox(const std::filesystem::path& folder);

// For one that is a single disk or sphere.
std::optional<GrainRow> round_grain(const Datbox& box, const DatboxBody& body);
Imported round_grains_of(const Datbox& box);

}  // namespace riprap
