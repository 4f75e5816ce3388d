// BODIES.DAT and DOF.INI: each body's contactors, mass, place and motion, by the rules of LMGC90 2025.
#include <fmt/format.h>

#include <numbers>

#include "host/geometry/polyhedron.hpp"
#include "host/lmgc90/lines.hpp"
#include "host/scene/vectors.hpp"
#include "host/util/portable_math.hpp"

namespace riprap::lmgc90 {

namespace {

using Axes = std::array<Vec<3>, 3>;

constexpr std::size_t most_contactors = 100'000;

Vec<9> diagonal(double xx, double yy, double zz) {
  return {{xx, 0, 0, 0, yy, 0, 0, 0, zz}};
}

// Of a mass with these second moments.
Vec<9> inertia_from(const Vec<9>& second) {
  const double trace = second[0] + second[4] + second[8];
  return diagonal(trace, trace, trace) - second;
}

Vec<9> in_frame(const Orientation<3>& frame, const Vec<9>& principal) {
  Vec<9> tensor{};
  for (int i = 0; i < 3; ++i) {
    const Vec<3> axis = rotation_of<3>(frame).to_world(unit_vector<3>(i));
    tensor += principal[4 * i] * outer(axis, axis);
  }
  return tensor;
}

bool is_diagonal(const Vec<9>& tensor, double rounding) {
  return norm(tensor - diagonal(tensor[0], tensor[4], tensor[8])) <= rounding * norm(tensor);
}

// Three lines, each with an axis.
Orientation<3> read_frame(Lines& lines) {
  Axes axes{};
  for (Vec<3>& axis : axes) {
    lines.expect_line("the three axes of a frame");
    axis = lines.vector(0, 3);
  }
  if (std::abs(norm(axes[0]) - 1) + std::abs(norm(axes[1]) - 1) + std::abs(dot(axes[0], axes[1])) +
          norm(cross(axes[0], axes[1]) - axes[2]) >
      0.01)
    lines.here().fail(
        "expected three axes of length 1, square to each other and right-handed, in the three lines that end "
        "here");
  const double trace = axes[0][0] + axes[1][1] + axes[2][2];
  Orientation<3> best{{1 + trace, axes[1][2] - axes[2][1], axes[2][0] - axes[0][2], axes[0][1] - axes[1][0]}};
  const Orientation<3> by_trace = best;
  for (int i = 0; i < 3; ++i) {
    Orientation<3> other{{by_trace[i + 1]}};
    for (int j = 0; j < 3; ++j) other[j + 1] = axes[i][j] + axes[j][i] + (i == j ? 1 - trace : 0);
    if (norm(other) > norm(best)) best = other;
  }
  return (1 / norm(best)) * best;
}

// The first `count` numbers after the colour.
Triple read_sizes(const Lines& lines, std::size_t count) {
  const Vec<3> sizes = lines.vector(4, count);
  if (!std::all_of(sizes.entries, sizes.entries + count, [](double size) { return size > 0 && size < 1e50; }))
    lines.here(lines.name(0)).fail("expected sizes above 0");
  return {sizes[0], count > 1 ? sizes[1] : 0, sizes[2]};
}

void read_polygon(Lines& lines, Contactor& contactor) {
  Polygon polygon;
  for (std::size_t left = lines.whole(5, "nb_vertex", 3); left > 0; --left) {
    lines.expect_line("a vertex");
    const Vec<3> vertex = lines.vector(0, 2);
    polygon.push_back({{vertex[0], vertex[1]}});
  }
  try {
    polygon = checked_polygon(polygon, {"its POLYG", ""});
    const SizedOutline<2> shape = sized<2>({polygon}, {"its POLYG", ""});
    const MassMoments<2> moments = moments_of(shape.unit);
    const double area = shape.radius * shape.radius;
    contactor.centre = {{shape.centre[0], shape.centre[1]}};
    contactor.volume = area * moments.volume;
    contactor.inertia[8] = area * area * (moments.second[0] + moments.second[3]);
  } catch (const InputError& error) {
    contactor.fault = error.what();
    return;
  }
  contactor.is_convex = convex_parts(polygon).size() == 1;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vec<2>& next = polygon[(k + 1) % polygon.size()];
    contactor.faces.push_back({{{polygon[k][0], polygon[k][1]}}, {{next[0], next[1]}}});
  }
}

// The line has its two counts, from the word `first` on.
void read_patch(Lines& lines, std::size_t first, std::vector<Vec<3>>& corners) {
  const std::vector<double> counts = lines.written(first);
  if (counts.size() < 2 || counts[0] < 3 || counts[1] < 1)
    lines.here("nb_vertex").fail("expected the numbers of vertices and of faces");
  std::vector<Vec<3>> vertices;
  while (static_cast<double>(vertices.size()) < counts[0]) {
    lines.expect_line("a vertex");
    vertices.push_back(lines.vector(0, 3));
  }
  for (const std::size_t before = corners.size();
       static_cast<double>(corners.size() - before) < 3 * counts[1];) {
    lines.expect_line("a face");
    const std::vector<double> face = lines.written(0);
    for (std::size_t k = 0; k < 3; ++k) {
      if (face.size() != 3 || face[k] != std::floor(face[k]) || face[k] < 1 || face[k] > counts[0])
        lines.here().fail(fmt::format("expected a face: three vertices, numbered from 1 to {}", counts[0]));
      corners.push_back(vertices[static_cast<std::size_t>(face[k]) - 1]);
    }
  }
}

void read_polyhedron(Lines& lines, Contactor& contactor) {
  std::vector<Vec<3>> corners;
  if (lines[0] == "POLYR") {
    read_patch(lines, 4, corners);
  } else {
    for (std::size_t left = lines.whole(5, "nb_patch"); left > 0; --left) {
      lines.expect_line("a patch");
      read_patch(lines, 0, corners);
    }
  }
  SizedOutline<3> shape;
  try {
    shape = polyhedron_of(corners, 0, {"its POLYR", ""}).outline;
  } catch (const InputError& error) {
    contactor.fault = error.what();
    return;
  }
  const MassMoments<3> moments = moments_of(shape.unit);
  const double cube = shape.radius * shape.radius * shape.radius;
  contactor.centre = shape.centre;
  contactor.volume = cube * moments.volume;
  contactor.inertia = (cube * shape.radius * shape.radius) * inertia_from(moments.second);
  // With seven digits, a flat face of four corners is a little hollow or a little proud.
  const std::vector<Vec<3>>& points = shape.unit.points;
  contactor.is_convex =
      shape.unit.triangles.empty() || moments_of<3>({points}).volume <= (1 + 1e-5) * moments.volume;
  std::vector<Loop> loops = contactor.is_convex ? convex_hull(points) : std::vector<Loop>{};
  for (auto corner = shape.unit.triangles.begin();
       !contactor.is_convex && corner != shape.unit.triangles.end(); corner += 3)
    loops.emplace_back(corner, corner + 3);
  for (const Loop& loop : loops) {
    FlatFace& face = contactor.faces.emplace_back();
    for (const Index v : loop) face.push_back(shape.centre + shape.radius * points[v]);
  }
}

void read_own_frame(Lines& lines, Contactor& contactor) {
  if (!lines.next() || lines[0] != "localframe") return lines.put_back();
  contactor.frame = read_frame(lines);
  lines.expect_line("the shift of the localframe");
  contactor.centre = lines.vector(0, 3);
  contactor.inertia = in_frame(contactor.frame, contactor.inertia);
}

// The masses of JONCx and CYLND are not quite those of their shapes; these are LMGC90's.
Contactor read_contactor(Lines& lines, int dimension) {
  constexpr double pi = std::numbers::pi;
  if (lines[2] != "color") lines.here().fail("expected a contactor's kind, number and color");
  const std::string kind = lines.name(0);
  Contactor contactor{kind, lines.name(3)};
  const auto is = [&](const char* in_2d, const char* in_3d) {
    return kind == (dimension == 2 ? in_2d : in_3d);
  };
  const auto& [a, b, c] = contactor.sizes;
  if (is("DISKx", "SPHER") || is("DISKb", "SPHEb") || is("xKSID", "")) {
    contactor.sizes = read_sizes(lines, 1);
    if (kind == "xKSID") return contactor;
    contactor.kind = dimension == 2 ? "DISKx" : "SPHER";
    contactor.volume = dimension == 2 ? ball_volume<2>(a) : ball_volume<3>(a);
    contactor.inertia =
        contactor.volume * a * a * (dimension == 2 ? diagonal(0, 0, 0.5) : diagonal(0.4, 0.4, 0.4));
    if (kind == contactor.kind) return contactor;
    lines.expect_line("the shift of the " + kind);
    contactor.centre = lines.vector(0, static_cast<std::size_t>(dimension));
  } else if (is("JONCx", "")) {
    contactor.sizes = read_sizes(lines, 2);
    contactor.volume = 4 * a * b + pi * b * b;
    contactor.inertia[8] = pi * b * b * (a * a + b * b / 2) + 2 * a * b * (a * a + b * b);
  } else if (is("", "PLANx")) {
    contactor.sizes = read_sizes(lines, 3);
    contactor.volume = 8 * a * b * c;
    contactor.inertia = (contactor.volume / 3) * inertia_from(diagonal(a * a, b * b, c * c));
    read_own_frame(lines, contactor);
  } else if (is("", "CYLND") || is("", "DNLYC")) {
    contactor.sizes = read_sizes(lines, 2);
    contactor.volume = 2 * pi * b * b * a;
    contactor.inertia = contactor.volume * inertia_from(diagonal(b * b / 4, b * b / 4, a * a / 3));
    read_own_frame(lines, contactor);
  } else if (is("POLYG", "")) {
    read_polygon(lines, contactor);
  } else if (is("", "POLYR") || is("", "POLYF")) {
    contactor.kind = "POLYR";
    read_polyhedron(lines, contactor);
  } else {
    if (!is("PT2Dx", "PT3Dx")) contactor.fault = fmt::format("the contactor {} is not read", kind);
    while (lines.next_in_section() && lines[2] != "color") {
    }
    lines.put_back();
  }
  return contactor;
}

void shift(Contactor& contactor, const Vec<3>& by) {
  contactor.centre += by;
  for (FlatFace& face : contactor.faces) {
    for (Vec<3>& corner : face) corner += by;
  }
}

// Where contactors overlap, LMGC90 counts their mass twice. `stated` holds avrd, then gyrd or I1 to I3.
void weigh(Body& body, int dimension, const std::array<double, 4>& stated, bool node_is_zero) {
  Vec<3> centroid{};
  for (const Contactor& part : body.contactors) {
    body.volume += part.volume;
    centroid += part.volume * part.centre;
  }
  if (body.volume > 0) centroid = (1 / body.volume) * centroid;
  // In 2D a cluster turns about its node, and a lone contactor is drawn to a node within 1e-3 of its centre.
  const bool is_lone = body.contactors.size() == 1;
  if (dimension == 2 && !is_lone && !node_is_zero) centroid = {};
  if (dimension == 3 || node_is_zero || norm(centroid) >= 1e-3) body.centre += centroid;
  for (Contactor& part : body.contactors) {
    shift(part, -1.0 * centroid);
    body.inertia += part.inertia + part.volume * inertia_from(outer(part.centre, part.centre));
  }
  if (dimension == 2) {
    if (stated[0] > 0 && stated[1] > 0) body.volume = ball_volume<2>(stated[0]);
    body.inertia = diagonal(
        0, 0, stated[0] > 0 && stated[1] > 0 ? body.volume * stated[1] * stated[1] : body.inertia[8]);
    return;
  }
  if (stated[0] > 0) body.volume = ball_volume<3>(stated[0]);
  if (is_lone && body.contactors[0].kind != "POLYR") return;
  if (stated[1] != 0 || stated[2] != 0 || stated[3] != 0)
    body.inertia = diagonal(stated[1], stated[2], stated[3]);
  body.picks_axes =
      !is_diagonal(body.inertia, norm(body.inertia) > 1e-10 ? 1e-13 : 1e-17 / norm(body.inertia));
}

Body read_body(Lines& lines, Datbox& box) {
  Body body{box.bodies.size() + 1, lines.line()};
  lines.seek("$blmty");
  lines.expect_line("PLAIN");
  if (lines[0] != "PLAIN" || lines[2] != "behav")
    lines.here().fail("expected PLAIN, a number, behav and a name");
  body.behaviour = lines.name(3);
  const std::vector<double> radii = lines.numbers(4, usual_columns, 0);
  std::array<double, 4> stated{radii[0], box.dimension == 2 ? radii[1] : 0};
  if (box.dimension == 3 && lines.next_in_section() && lines[0] == "I1")
    std::copy_n(lines.vector(0, 3).entries, 3, stated.begin() + 1);
  if (!std::ranges::all_of(stated, [](double value) { return value >= 0 && value < 1e50; }))
    box.at(body).fail("expected radii and inertias of 0 or more");
  lines.seek("$nodty");
  lines.expect_line("a node");
  if (lines[0] != (box.dimension == 2 ? "NO3xx" : "NO6xx"))
    lines.here().fail(box.dimension == 2 ? "expected the node NO3xx" : "expected the node NO6xx");
  body.centre = lines.vector(2, 3);
  const bool node_is_zero = norm(body.centre) == 0;
  if (box.dimension == 2) body.orientation = orientation_of<3>({{0, 0, std::exchange(body.centre[2], 0)}});
  if (box.dimension == 3 && lines.next_in_section() && norm(lines.vector(0, 0)) > 0)
    box.remarks.note(lines.here(), "the angles coo4 to coo6 do not count, there or here");
  lines.seek("$tacty");
  while (lines.next_in_section()) {
    if (body.contactors.size() == most_contactors)
      lines.here().fail(fmt::format("expected at most {} contactors to a body", most_contactors));
    body.contactors.push_back(read_contactor(lines, box.dimension));
  }
  if (!lines.next() || lines[0] != "$$$$$$") lines.here().fail("the record is cut short; expected '$$$$$$'");
  weigh(body, box.dimension, stated, node_is_zero);
  if (!is_finite(norm(body.inertia) + norm(body.centre)))
    box.at(body).fail("this body is too large to weigh");
  if (std::erase_if(body.contactors, [](const Contactor& part) {
        return part.kind.starts_with("PT") && part.fault.empty();
      }) > 0)
    box.remarks.caveat(box.at(body),
                       "points PT2Dx and PT3Dx are left out, with the wires and rods between them");
  return body;
}

// LMGC90 puts the frame in the place of principal axes that it has picked, with signs that LAPACK chose.
void check_picked_axes(const Lines& lines, const Body& body, const Orientation<3>& frame) {
  Vec<9> seen{};
  for (int i = 0; i < 9; ++i)
    seen[i] = dot(rotation_of<3>(frame).to_world(unit_vector<3>(i / 3)),
                  times<3>(body.inertia, rotation_of<3>(frame).to_world(unit_vector<3>(i % 3))));
  if (is_diagonal(seen, 1e-5) && seen[0] <= (1 + 1e-5) * seen[4] && seen[4] <= (1 + 1e-5) * seen[8]) return;
  lines.here().fail(
      fmt::format("body {} has no I1, I2 and I3, so LMGC90 picks principal axes for it, and how this frame "
                  "turns it cannot be told. "
                  "Let LMGC90 write the bodies, and take OUTBOX/BODIES.OUT as BODIES.DAT",
                  body.number));
}

void read_motion_in_space(Lines& lines, Body& body, Remarks& remarks) {
  std::array<Vec<3>, 3> rows{};  // the turns, which do not count; the velocity; the spin in its own axes
  for (Vec<3>& row : rows) {
    lines.expect_line("six displacements and six velocities");
    row = lines.vector(0, 3);
  }
  const Orientation<3> frame = read_frame(lines);
  body.velocity = rows[1];
  body.spin = rotation_of<3>(frame).to_world(rows[2]);
  if (body.picks_axes) return check_picked_axes(lines, body, frame);
  body.orientation = frame;
  if (body.contactors.size() == 1 && std::abs(body.contactors[0].frame[0]) < 1 - 1e-9)
    remarks.caveat(
        lines.here(),
        "a lone contactor's localframe is turned by this frame; LMGC90 2025 puts this frame in its place");
}

}  // namespace

void read_bodies(Datbox& box) {
  for (Lines lines(box, "BODIES.DAT"); lines.next();) {
    if (lines.keyword() == "$tacty" || lines.keyword() == "$nodty")
      lines.here().fail("expected $bdyty above it");
    if (lines.keyword() != "$bdyty") continue;
    lines.expect_line("the kind of body");
    if (lines[0] != "RBDY2" && lines[0] != "RBDY3") {
      box.remarks.caveat(lines.here(),
                         fmt::format("a body {} is left out, since only rigid ones are read", lines.name(0)));
      while (lines.next() && lines.keyword() != "$bdyty") {
      }
      lines.put_back();
      continue;
    }
    const int dimension = lines[0][4] - '0';
    if (std::exchange(box.dimension, dimension) == 5 - dimension)
      lines.here().fail("expected bodies of one dimension");
    box.bodies.push_back(read_body(lines, box));
  }
  if (box.bodies.empty()) box.at("BODIES.DAT").fail("expected at least one rigid body, RBDY2 or RBDY3");
}

// Bodies are known by their place among the rigid ones, whatever number BODIES.DAT gives them.
Body* body_named(Datbox& box, const Lines& lines) {
  if (!lines[0].starts_with("RBDY")) return nullptr;
  const std::size_t number = lines.whole(1, "bdyty");
  if (number > box.bodies.size())
    lines.here("bdyty").fail(fmt::format("BODIES.DAT has only {} rigid bodies", box.bodies.size()));
  return &box.bodies[number - 1];
}

void read_start(Datbox& box) {
  std::vector<bool> is_given(box.bodies.size());
  for (Lines lines(box, "DOF.INI"); lines.next();) {
    if (lines.keyword() == "$steps") box.start_time = lines.numbers(2, {35}, 1)[0];
    if (lines.keyword() != "$bdyty") continue;
    lines.expect_line("the kind of body");
    Body* body = body_named(box, lines);
    if (body == nullptr) continue;
    if (is_given[body->number - 1]) lines.here("bdyty").fail("this body is given twice");
    is_given[body->number - 1] = true;
    lines.seek("$nodty");
    lines.expect_line("a node");
    Vec<3> moved = lines.vector(2, 3);
    if (box.dimension == 3) {
      read_motion_in_space(lines, *body, box.remarks);
    } else {
      const Vec<2> half =
          rotated<2>({{body->orientation[0], body->orientation[3]}}, {{std::exchange(moved[2], 0) / 2}});
      body->orientation = {{half[0], 0, 0, half[1]}};
      lines.expect_line("three velocities");
      body->velocity = lines.vector(0, 3);
      body->spin[2] = std::exchange(body->velocity[2], 0);
    }
    body->centre += moved;
  }
  if (box.start_time != 0)
    box.remarks.note(
        box.at("DOF.INI"),
        fmt::format("it starts at the time {:g}. That is the scene's time 0, and the drives go on from there",
                    box.start_time));
}

}  // namespace riprap::lmgc90
