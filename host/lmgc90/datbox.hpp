// What a DATBOX folder of LMGC90 says of its rigid bodies, as LMGC90 itself reads it. In 2D, z is zero.
#pragma once

#include <filesystem>
#include <map>

#include "host/geometry/skin.hpp"
#include "host/scene/drive_spec.hpp"
#include "host/util/errors.hpp"
#include "kernels/core/rotation.hpp"

namespace riprap::lmgc90 {

// A note tells what was assumed. A caveat tells where the scene will behave differently.
class Remarks {
 public:
  void note(const Origin& origin, const std::string& text) { add(origin, text, false); }
  void caveat(const Origin& origin, const std::string& text) { add(origin, text, true); }
  // Each text once, at its first place.
  [[nodiscard]] std::vector<std::string> listed(bool caveats) const;

 private:
  struct Remark {
    std::string text;
    bool is_caveat;
    std::size_t more = 0;
  };

  void add(const Origin& origin, const std::string& text, bool is_caveat);

  std::vector<Remark> remarks_;
  std::map<std::string, std::size_t> known_;
};

// Places are in its body's axes, from that body's centre.
struct Contactor {
  std::string kind;  // DISKb is DISKx, SPHEb is SPHER, and POLYF is POLYR
  std::string colour;
  Triple sizes{};  // a radius; half sides; or a half length and a radius
  Vec<3> centre{};
  Orientation<3> frame{{1}};
  std::vector<FlatFace> faces{};  // of a polygon or a polyhedron
  bool is_convex = true;
  double volume = 0;
  Vec<9> inertia{};     // about its centre, for a density of one
  std::string fault{};  // why it cannot be used

  [[nodiscard]] bool is_ball() const { return kind == "DISKx" || kind == "SPHER"; }
  [[nodiscard]] bool is_slab() const { return kind == "JONCx" || kind == "PLANx"; }
  [[nodiscard]] bool is_tube() const { return kind == "xKSID" || kind == "DNLYC"; }
};

// (constant + amplitude cos(omega t + phase)) times the least of 1 and (start + slope t); or else a table,
// whose first and last lines go on for ever.
struct DrivenAxis {
  bool is_force;
  std::size_t axis;  // from 0; turns follow translations, and in 3D are about the body's own axes
  Origin origin;
  std::array<double, 6> terms{};
  std::vector<Interval> table{};
};

struct Body {
  std::size_t number = 0;  // among the rigid ones, from 1
  std::size_t line = 0;
  std::string behaviour{};
  double volume = 0;
  Vec<9> inertia{};         // in its own axes, for a density of one
  bool picks_axes = false;  // LMGC90 turns its contactors into principal axes of its own choice
  Vec<3> centre{};
  Orientation<3> orientation{{1}};
  Vec<3> velocity{};
  Vec<3> spin{};
  std::vector<Contactor> contactors{};
  std::vector<DrivenAxis> drives{};
  std::optional<double> held_temperature{};
  bool is_hidden = false;

  [[nodiscard]] Vec<3> placed(const Vec<3>& own) const {
    return centre + rotation_of<3>(orientation).to_world(own);
  }
};

struct Bulk {
  std::optional<double> density;
  std::optional<std::array<double, 4>> thermal;  // conductivity, capacity, Young's modulus, Poisson's ratio
};

struct Law {
  std::string kind;
  Origin origin;
  std::vector<std::vector<double>> rows{};  // its numbers, line by line
  std::optional<double> named_friction{};   // for kinds that we do not know
};

// Which law two kinds of contactor meet by.
struct Sight {
  std::array<std::string, 2> sides;  // a kind, a blank and a colour
  std::string law;
  double alert;  // the gap up to which contacts are listed
};

struct Membrane {
  std::array<std::size_t, 2> platens;  // the numbers of the lower and the upper one
  double pressure;
  Origin origin;
};

struct Datbox {
  std::filesystem::path folder;
  int dimension = 0;
  std::vector<Body> bodies{};
  std::map<std::string, Bulk> bulks{};
  std::optional<Triple> gravity{};
  std::map<std::string, Law> laws{};
  std::vector<Sight> sights{};
  double start_time = 0;
  std::optional<double> time_step{};
  std::optional<double> steps{};
  std::array<double, 2> periods{};
  std::optional<double> temperature{};  // at the start, if it has heat
  std::optional<Membrane> membrane{};
  Remarks remarks{};

  [[nodiscard]] Origin at(const std::string& file, std::size_t line = 0) const {
    return {(folder / file).string() + (line > 0 ? ":" + std::to_string(line) : ""), ""};
  }
  [[nodiscard]] Origin at(const Body& body) const { return at("BODIES.DAT", body.line); }
  [[nodiscard]] double density_of(const Body& body) const;
};

// The path may be that folder, the one above it, or its BODIES.DAT.
std::optional<std::filesystem::path> datbox_folder(const std::filesystem::path& path);

Datbox read_datbox(const std::filesystem::path& folder);

}  // namespace riprap::lmgc90
