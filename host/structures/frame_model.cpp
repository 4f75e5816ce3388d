#include "host/structures/frame_model.hpp"

#include <numbers>

namespace riprap::exact {

namespace {

// An element's unknowns: x, y and rotation at its start, the axial motion of its middle, and its end's three.
using LocalRow = std::array<double, 7>;
using LocalMatrix = std::array<LocalRow, 7>;

template <std::size_t N>
void add_part(LocalMatrix& to, const std::array<int, N>& places, double factor,
              const std::array<double, N * N>& part) {
  for (std::size_t k = 0; k < N * N; ++k) to[places[k / N]][places[k % N]] += factor * part[k];
}

// Over the element's mass.
LocalMatrix local_mass(const MemberSpec& member, double l) {
  LocalMatrix m{};
  const auto linear = member.lumped ? std::array{3., 0., 0., 3.} : std::array{2., 1., 1., 2.};
  if (member.kind == MemberSpec::Kind::bar) {
    add_part<2>(m, {0, 4}, 1.0 / 6, linear);
  } else if (member.lumped) {
    add_part<3>(m, {0, 3, 4}, 1.0 / 6, {1, 0, 0, 0, 4, 0, 0, 0, 1});
  } else {
    add_part<3>(m, {0, 3, 4}, 1.0 / 30, {4, 2, -1, 2, 16, 2, -1, 2, 4});
  }
  if (member.kind != MemberSpec::Kind::beam) {
    add_part<2>(m, {1, 5}, 1.0 / 6, linear);
    return m;
  }
  add_part<4>(m, {1, 2, 5, 6}, 1.0 / 420,
              {156, 22 * l, 54, -13 * l, 22 * l, 4 * l * l, 13 * l, -3 * l * l,  //
               54, 13 * l, 156, -22 * l, -13 * l, -3 * l * l, -22 * l, 4 * l * l});
  return m;
}

class FrameBuilder {
 public:
  explicit FrameBuilder(FrameModel& model) : model_(model), spec_(model.spec) {}

  void build() {
    for (const FrameNodeSpec& node : spec_.nodes) add_own_node(node);
    for (Ix m = 0; m < std::ssize(spec_.members); ++m) add_member(m);
    model_.first_projectile = size_;
    for (const ImpactorSpec& impactor : spec_.impactors) add_impactor(impactor);

    model_.mass = sparse_from(size_, size_, mass_);
    model_.moduli = vector_of(moduli_);
    model_.hardening_moduli = vector_of(hardening_moduli_);
    model_.first_gaps = vector_of(gaps_);
    model_.strains = sparse_from(std::ssize(moduli_), size_, strains_);
    model_.stress_slopes = sparse_from(std::ssize(moduli_), facets_, stress_slopes_);
    model_.hardening_slopes = sparse_from(std::ssize(hardening_moduli_), facets_, hardening_slopes_);
    model_.gap_slopes = sparse_from(size_, std::ssize(gaps_), gap_slopes_);
    model_.translations = sparse_from(size_, 2, translations_);
    model_.weights = sparse_from(size_, 2, weights_);
  }

 private:
  // Calls add(unknown, factor) for each that makes up one of an element's.
  struct Placement {
    std::array<Ix, 7> unknowns;
    Vec<2> axis;

    template <class Add>
    void spread(int local, const Add& add) const {
      const int part = local % 4;
      if (unknowns[local] < 0) return;
      if (part >= 2) return add(unknowns[local], 1.0);
      add(unknowns[local - part], part == 0 ? axis[0] : -axis[1]);
      add(unknowns[local - part + 1], part == 0 ? axis[1] : axis[0]);
    }
  };

  Ix add_node(const Vec<2>& position, bool turns) {
    translations_.emplace_back(size_, 0, 1);
    translations_.emplace_back(size_ + 1, 1, 1);
    model_.nodes.push_back({position, {size_, size_ + 1, turns ? size_ + 2 : -1}});
    size_ += turns ? 3 : 2;
    return std::ssize(model_.nodes) - 1;
  }

  void add_own_node(const FrameNodeSpec& node) {
    const std::size_t index = model_.nodes.size();
    bool used = node.mass > 0;
    bool turns = false;
    for (const MemberSpec& member : spec_.members) {
      if (member.ends[0] != index && member.ends[1] != index) continue;
      used = true;
      turns = turns || member.kind == MemberSpec::Kind::beam;
    }
    if (!used) node.origin.fail("expected a member that ends here, or a `mass`");
    for (const Stage& stage : model_.scene.stages) {
      const SetDrive& drive = stage.set_drives[index];
      if (!turns && (drive.force[2] != 0 || drive.velocity[2].value_or(0) != 0))
        drive.origin.fail("only a node on a beam can turn or take a moment");
    }
    for (int axis = 0; axis < 2; ++axis) {
      mass_.emplace_back(size_ + axis, size_ + axis, node.mass);
      weights_.emplace_back(size_ + axis, axis, node.mass);
    }
    add_node(to_vec<2>(node.point), turns);
  }

  void add_member(Ix m) {
    const MemberSpec& member = spec_.members[m];
    const Vec<2> start = model_.nodes[member.ends[0]].position;
    const Vec<2> span = model_.nodes[member.ends[1]].position - start;
    const auto count = static_cast<double>(member.elements);
    auto from = static_cast<Ix>(member.ends[0]);
    for (Ix k = 1; k <= member.elements; ++k) {
      const Ix to = k == member.elements ? static_cast<Ix>(member.ends[1])
                                         : add_node(start + (static_cast<double>(k) / count) * span,
                                                    member.kind == MemberSpec::Kind::beam);
      add_element(m, {std::exchange(from, to), to}, (1 / norm(span)) * span, norm(span) / count);
    }
  }

  void add_element(Ix m, const std::array<Ix, 2>& ends, const Vec<2>& axis, double length) {
    const MemberSpec& member = spec_.members[m];
    const SectionSpec& section = spec_.sections[member.section];
    const auto [x0, y0, turn0] = model_.nodes[ends[0]].unknowns;
    const auto [x1, y1, turn1] = model_.nodes[ends[1]].unknowns;
    const bool linear = member.kind == MemberSpec::Kind::bar;
    const Placement at{{x0, y0, turn0, linear ? -1 : size_++, x1, y1, turn1}, axis};
    for (int k = 0; k < 2 && !linear; ++k) translations_.emplace_back(at.unknowns[3], k, axis[k]);
    add_mass(at, member, length,
             model_.scene.materials[section.material].density.value_or(0) * section.area * length);

    const Ix first_point = std::ssize(model_.points);
    for (const double xi :
         linear ? std::vector{0.0} : std::vector{-std::numbers::inv_sqrt3, std::numbers::inv_sqrt3}) {
      FramePoint point{std::ssize(model_.elements),
                       (1 + xi) / 2,
                       std::sqrt(linear ? length : length / 2),
                       std::ssize(moduli_),
                       member.kind == MemberSpec::Kind::beam,
                       facets_,
                       0};
      const double young = model_.scene.materials[section.material].young_modulus.value_or(0);
      const double factor = point.root_weight / length;
      add_strain(at, factor, {2 * xi - 1, 0, 0, -4 * xi, 2 * xi + 1, 0, 0}, young * section.area);
      if (point.bends)
        add_strain(at, factor, {0, 6 * xi / length, 3 * xi - 1, 0, 0, -6 * xi / length, 3 * xi + 1},
                   young * section.second_moment.value_or(0));
      if (section.plastic_force) add_yield_surface(point, section);
      point.end_facet = facets_;
      model_.points.push_back(point);
    }
    model_.elements.push_back({m, ends, first_point, std::ssize(model_.points)});
  }

  void add_mass(const Placement& at, const MemberSpec& member, double length, double mass) {
    const LocalMatrix local = local_mass(member, length);
    const std::array<Vec<2>, 4> carried{at.axis, {{-at.axis[1], at.axis[0]}}, {}, at.axis};
    for (int k = 0; k < 49; ++k) {
      const double entry = mass * local[k / 7][k % 7];
      if (entry == 0) continue;
      at.spread(k / 7, [&](Ix row, double one) {
        at.spread(k % 7,
                  [&](Ix column, double other) { mass_.emplace_back(row, column, one * other * entry); });
        for (int axis = 0; axis < 2 && member.has_weight; ++axis)
          weights_.emplace_back(row, axis, one * entry * carried[k % 7 % 4][axis]);
      });
    }
  }

  void add_strain(const Placement& at, double factor, const LocalRow& row, double modulus) {
    for (int k = 0; k < 7; ++k) {
      if (row[k] == 0) continue;
      at.spread(k, [&](Ix column, double share) {
        strains_.emplace_back(std::ssize(moduli_), column, factor * share * row[k]);
      });
    }
    moduli_.push_back(modulus);
  }

  // A diamond in normal force and moment. A hardening variable with no modulus is left out.
  void add_yield_surface(const FramePoint& point, const SectionSpec& section) {
    const Material& material = model_.scene.materials[section.material];
    const Ix parts = point.bends ? 2 : 1;
    const std::array sizes{section.area, section.second_moment.value_or(0)};
    const std::array limits{section.plastic_force.value_or(0), section.plastic_moment.value_or(0)};
    const Ix kinematic = std::ssize(hardening_moduli_);
    for (Ix k = 0; k < parts && material.kinematic_modulus > 0; ++k)
      hardening_moduli_.push_back(material.kinematic_modulus * sizes[k]);
    const Ix isotropic = std::ssize(hardening_moduli_);
    if (material.hardening_modulus > 0)
      hardening_moduli_.push_back(material.hardening_modulus * sizes[parts - 1]);
    constexpr double signs[4][2]{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}};
    for (Ix facet = 0; facet < 2 * parts; ++facet, ++facets_) {
      for (Ix k = 0; k < parts; ++k) {
        const double slope = signs[facet][k] / (limits[k] * point.root_weight);
        stress_slopes_.emplace_back(point.stress + k, facets_, -slope);
        if (material.kinematic_modulus > 0) hardening_slopes_.emplace_back(kinematic + k, facets_, slope);
      }
      if (material.hardening_modulus > 0)
        hardening_slopes_.emplace_back(isotropic, facets_, 1 / (limits[parts - 1] * point.root_weight));
    }
  }

  void add_impactor(const ImpactorSpec& impactor) {
    const Ix contact = std::ssize(gaps_);
    gaps_.push_back(impactor.gap);
    for (int axis = 0; axis < 2; ++axis) {
      if (impactor.node)
        gap_slopes_.emplace_back(model_.nodes[*impactor.node].unknowns[axis], contact,
                                 impactor.direction[axis]);
      if (impactor.mass) weights_.emplace_back(size_, axis, *impactor.mass * impactor.direction[axis]);
    }
    if (!impactor.mass) return;
    mass_.emplace_back(size_, size_, *impactor.mass);
    gap_slopes_.emplace_back(size_++, contact, -1);
  }

  FrameModel& model_;
  const FrameSpec& spec_;
  Ix size_ = 0;
  Ix facets_ = 0;
  Entries mass_;
  Entries strains_;
  Entries stress_slopes_;
  Entries hardening_slopes_;
  Entries gap_slopes_;
  Entries translations_;
  Entries weights_;
  std::vector<double> moduli_;
  std::vector<double> hardening_moduli_;
  std::vector<double> gaps_;
};

}  // namespace

FrameModel::FrameModel(const Scene& of_scene) : scene(of_scene), spec(scene.structure.frame) {
  FrameBuilder(*this).build();
}

Sparse FrameModel::stiffness() const {
  return projected(diagonal_matrix(moduli), strains);
}

std::vector<bool> FrameModel::free_unknowns(const Stage& stage) const {
  std::vector<bool> free(size(), true);
  for (std::size_t n = 0; n < spec.nodes.size(); ++n) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (stage.set_drives[n].velocity[axis] && nodes[n].unknowns[axis] >= 0)
        free[nodes[n].unknowns[axis]] = false;
    }
  }
  return free;
}

}  // namespace riprap::exact
