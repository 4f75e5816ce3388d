#include "host/structures/plate_model.hpp"

#include <fmt/format.h>

#include <Eigen/QR>

#include "host/mesh/node_sets.hpp"
#include "host/setup/solid_start.hpp"
#include "host/structures/plate_element.hpp"

namespace riprap::exact {

namespace {

// The test of the singular mass is dense.
constexpr std::size_t most_plate_elements = 2000;

Ix rank_of(const Matrix& matrix) {
  Eigen::ColPivHouseholderQR<Matrix> factors(matrix.rows(), matrix.cols());
  return matrix.size() == 0 ? 0 : factors.setThreshold(1e-9).compute(matrix).rank();
}

// What the supports leave of one node's three unknowns.
struct Support {
  bool holds = false;
  bool clamps = false;
  Vec<2> along{};  // the supported edge

  // Edges that meet at more than 30 degrees are a corner, and the others a curve.
  void add_edge(Vec<2> tangent) {
    tangent = ((dot(tangent, along) < 0 ? -1 : 1) / norm(tangent)) * tangent;
    clamps = clamps || std::abs(cross(tangent, along)[0]) > 0.5 * norm(along);
    along += tangent;
  }
};

std::vector<Support> supports_of(const PlateSpec& plate, const Mesh& mesh) {
  const std::vector<MeshFace> boundary = boundary_faces(mesh, 2);
  std::vector<Support> supports(mesh.nodes.size());
  for (const GroupName& name : plate.clamped) {
    const Marks marks = group_nodes(mesh, boundary, name);
    for (std::size_t n = 0; n < marks.size(); ++n)
      supports[n].holds = supports[n].clamps = supports[n].clamps || marks[n];
  }
  for (const GroupName& name : plate.supported) {
    const Marks marks = group_nodes(mesh, boundary, name);
    for (std::size_t n = 0; n < marks.size(); ++n) supports[n].holds = supports[n].holds || marks[n];
    for (const MeshFace& face : boundary) {
      for (int end = 0; end < 2 && holds(marks, face); ++end)
        supports[face.nodes[end]].add_edge(mesh.node<2>(face.nodes[1]) - mesh.node<2>(face.nodes[0]));
    }
  }
  return supports;
}

void choose_unknowns(const PlateSpec& plate, PlateModel& model) {
  const std::vector<Support> supports = supports_of(plate, model.mesh);
  Entries entries;
  std::vector<bool> is_deflection;
  for (Ix n = 0; n < std::ssize(supports); ++n) {
    const auto add = [&](const Vec<3>& parts) {
      for (int k = 0; k < 3; ++k) {
        if (parts[k] != 0) entries.emplace_back(3 * n + k, std::ssize(is_deflection), parts[k]);
      }
      is_deflection.push_back(parts[0] != 0);
    };
    const Support& support = supports[n];
    if (!support.holds) {
      add({{1, 0, 0}});
      model.moving_nodes.push_back(n);
    }
    if (support.clamps) continue;
    if (norm(support.along) > 0) {
      add((1 / norm(support.along)) * Vec<3>{{0, -support.along[1], support.along[0]}});
    } else {
      add({{0, 1, 0}});
      add({{0, 0, 1}});
    }
  }
  model.basis = sparse_from(3 * std::ssize(supports), std::ssize(is_deflection), entries);
  model.deflections = selection(is_deflection);
}

std::vector<Vec<2>> convex_corners(const Mesh& mesh, const MeshElement& element, const Origin& origin) {
  std::vector<Vec<2>> corners;
  for (Index c = 0; c < element.corners; ++c) corners.push_back(mesh.node<2>(element.nodes[c]));
  for (std::size_t c = 0; c < corners.size(); ++c) {
    const Vec<2> one = corners[(c + 1) % corners.size()] - corners[c];
    const Vec<2> other = corners[(c + 2) % corners.size()] - corners[c];
    if (!(cross(one, other)[0] > 1e-6 * norm(one) * norm(other)))
      origin.fail(fmt::format("element {} is not convex", element.tag));
  }
  return corners;
}

// The obstacles must be able to hold any nodes without moving any mass: the slopes alone have to give the
// elements every set of mean deflections that the plate can have.
void check_inf_sup(const PlateModel& model, const Sparse& integrals, const Origin& origin) {
  Matrix all = product(integrals, model.basis).toDense();
  const Vector is_deflection = model.deflections * Vector::Ones(model.deflections.cols());
  Vector largest = Vector::Zero(2);
  for (Ix j = 0; j < all.cols(); ++j)
    largest[is_deflection[j] > 0 ? 1 : 0] =
        std::max(largest[is_deflection[j] > 0 ? 1 : 0], all.col(j).norm());
  for (Ix j = 0; j < all.cols(); ++j) all.col(j) /= largest[is_deflection[j] > 0 ? 1 : 0];
  const Ix by_all = rank_of(all);
  for (const Ix j : where_positive(is_deflection)) all.col(j).setZero();
  if (const Ix by_slopes = rank_of(all); by_slopes < by_all) {
    origin.fail(fmt::format(
        "the singular mass fails its inf-sup condition on this mesh: the slopes set {} of the elements' {} "
        "independent means. Use other cells, or mass = \"consistent\"",
        by_slopes, by_all));
  }
}

}  // namespace

PlateModel::PlateModel(const Scene& scene) : mesh(load_meshes<2>(scene)->front()) {
  const PlateSpec& plate = scene.structure.plate;
  const MeshSpec& spec = scene.meshes[0];
  if (mesh.elements.size() > most_plate_elements)
    spec.origin.fail(fmt::format("expected at most {} elements", most_plate_elements));
  choose_unknowns(plate, *this);
  const Material& material = scene.materials[spec.material];
  const double t = plate.thickness;
  const double nu = material.poisson_ratio;
  const double rigidity = material.young_modulus.value_or(0) * t * t * t / (12 * (1 - nu * nu));
  const double density = material.density.value_or(0) * t;
  Entries stiffnesses;
  Entries masses;
  Entries integrals;
  Vector areas = Vector::Zero(std::ssize(mesh.elements));
  for (Ix e = 0; e < std::ssize(mesh.elements); ++e) {
    const PlateElement element(convex_corners(mesh, mesh.elements[e], spec.origin));
    const auto unknown = [&](Ix k) { return 3 * Ix{mesh.elements[e].nodes[k / 3]} + k % 3; };
    const Matrix bending = element.stiffness(nu);
    const Matrix consistent = element.mass();
    const Vector own = element.integrals();
    for (Ix i = 0; i < own.size(); i += 3) areas[e] += own[i];
    for (Ix i = 0; i < own.size(); ++i) {
      integrals.emplace_back(e, unknown(i), own[i]);
      for (Ix j = 0; j < own.size(); ++j) {
        stiffnesses.emplace_back(unknown(i), unknown(j), rigidity * (bending(i, j) + bending(j, i)) / 2);
        if (!plate.singular_mass)
          masses.emplace_back(unknown(i), unknown(j), density * (consistent(i, j) + consistent(j, i)) / 2);
      }
    }
  }
  const Ix size = basis.rows();
  stiffness = projected(sparse_from(size, size, stiffnesses), basis);

  const Sparse by_element = sparse_from(std::ssize(mesh.elements), size, integrals);
  to_velocity = plate.singular_mass
                    ? product(diagonal_matrix(areas.cwiseInverse()), product(by_element, basis))
                    : diagonal_matrix(Vector::Ones(basis.cols()));
  velocity_mass = plate.singular_mass ? diagonal_matrix(density * areas)
                                      : projected(sparse_from(size, size, masses), basis);
  mass = projected(velocity_mass, to_velocity);
  unit_load = basis.transpose() * (by_element.transpose() * Vector::Ones(by_element.rows()));
  if (plate.singular_mass && (plate.floor || plate.ceiling))
    check_inf_sup(*this, by_element, plate.mass_origin);
}

}  // namespace riprap::exact
