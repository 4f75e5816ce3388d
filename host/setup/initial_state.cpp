#include "host/setup/initial_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

#include "host/events/population.hpp"
#include "host/events/stage_opening.hpp"
#include "host/import/imported.hpp"
#include "host/model/model.hpp"
#include "host/model/rough_layer.hpp"
#include "host/setup/radii.hpp"
#include "host/setup/separate.hpp"
#include "host/setup/shaped_start.hpp"
#include "host/setup/solid_start.hpp"
#include "host/util/machine.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

// A dense frictional run with its outputs; see docs/performance.md.
template <int D>
constexpr double bytes_per_grain = D == 2 ? 1000 : 1700;

// A little below random close packing, where separating the grains would take very long.
template <int D>
constexpr double densest_start = D == 2 ? 0.81 : 0.61;

template <int D>
Box<D> region_of(const GrainGroup& group) {
  return {to_vec<D>(group.region[0]), to_vec<D>(group.region[1])};
}

template <int D>
void check_memory(double count, const Origin& origin) {
  constexpr double most_grains = 2e8;  // pairs are numbered with 31 bits
  count /= communicator().size;
  const double needed = count * communicator().size_on_machine * bytes_per_grain<D>;
  if (needed > usable_memory_bytes()) {
    origin.fail(
        fmt::format("{:.0f} grains need about {:.3g} GB of memory, and this process may use {:.3g} GB",
                    count * communicator().size_on_machine, needed / 1e9, usable_memory_bytes() / 1e9));
  }
  if (count * communicator().size > 4e9) origin.fail("expected at most 4e9 grains");
  if (count > most_grains)
    origin.fail(fmt::format("expected at most {:.0f} grains to a process", most_grains));
}

// From a small sample of radii, so that the answer comes at once for any count.
template <int D>
double volume_of_group(const Scene& scene, std::size_t g) {
  const GrainGroup& group = scene.groups[g];
  const std::vector<double> radii =
      draw_radii(group.sizes, D, static_cast<std::size_t>(std::min<std::int64_t>(group.count, 100'000)),
                 scene.seed, 2 * g);
  double volume = 0;
  for (const double radius : radii) volume += ball_volume<D>(radius);
  return volume * static_cast<double>(group.count) / static_cast<double>(radii.size());
}

template <int D>
void check_fit(const Scene& scene, const State<D>& state, std::size_t g) {
  const GrainGroup& group = scene.groups[g];
  double volume = 0;
  for (std::size_t other = 0; other <= g; ++other) {
    const std::array<Triple, 2>& region = scene.groups[other].region;
    bool inside = scene.groups[other].count > 0 && !scene.groups[other].source;
    for (std::size_t i = 0; i < D; ++i) {
      inside = inside && region[0][i] >= group.region[0][i] && region[1][i] <= group.region[1][i];
    }
    if (inside) volume += volume_of_group<D>(scene, other);
  }
  const double room = enclosure_of(state.walls, {}, region_of<D>(group), true).volume;
  if (!(room > 0))
    group.origin.fail("the region lies behind a wall; a wall's normal points towards the grains");
  if (volume > densest_start<D> * room) {
    group.origin.fail(fmt::format(
        "{} grains do not fit the region: they would fill {:.3g} of it, and at most {} can be "
        "placed without overlap{}",
        group.count, volume / room, densest_start<D>, group.shape ? ", counting the ball around each" : ""));
  }
}

// Null in a scene of round grains alone.
template <int D>
using Former = std::unique_ptr<ShapedStart<D>>;

template <int D>
void add_grain(const Scene& scene, const GrainGroup& group, GrainRow row, Key id, const Origin& origin,
               State<D>& state, const Former<D>& former) {
  if (row.radius == 0) row.radius = former->as_drawn(group).radius;
  Grain<D> grain{};
  grain.position = period_of<D>(scene).wrap(to_vec<D>(row.position));
  grain.velocity = to_vec<D>(row.velocity);
  grain.spin = to_vec<spin_size<D>>(row.spin);
  grain.radius = row.radius;
  const double mass = mass_of<D>(scene, group.material, row.radius);
  if (!(mass > 1e-100 && mass < 1e100)) {
    origin.fail(
        fmt::format("a radius of {:g} gives a mass of {:g}; expected 1e-100 to 1e100", row.radius, mass));
  }
  grain.inverse_mass = 1 / mass;
  grain.id = static_cast<Index>(id);
  grain.material = static_cast<Index>(group.material);
  state.grains.push_back(grain);
  if (former) former->give_form(group, row, origin);
}

// The last grain.
template <int D>
void check_in_front(const Scene& scene, const State<D>& state, const Origin& origin) {
  for (std::size_t w = 0; w < state.walls.size(); ++w) {
    if (state.walls[w].surface().distance(state.grains.back().position) < -state.grains.back().radius &&
        !scene.lets_pass(state.grains.back().material, scene.walls[w])) {
      origin.fail(fmt::format("this grain lies behind wall '{}' ({}), {}", scene.walls[w].name,
                              scene.walls[w].origin.place,
                              scene.walls[w].cylinder ? "whose `outside` says on which side the grains are"
                                                      : "whose normal must point towards the grains"));
    }
  }
}

template <int D>
void add_placed(const Scene& scene, const GrainGroup& group, Key first_id, State<D>& state,
                const Former<D>& former) {
  std::vector<Triple> positions = group.positions;
  if (positions.empty())
    std::copy_n(former->as_drawn(group).centre.entries, D, positions.emplace_back().begin());
  if (std::set(positions.begin(), positions.end()).size() < positions.size())
    group.origin.fail("two grains have the same centre");
  for (std::size_t k = 0; k < positions.size(); ++k) {
    add_grain(scene, group,
              {positions[k], group.radii.empty() ? group.sizes.range[0] : group.radii[k],
               group.velocities.empty() ? group.velocity : group.velocities[k], group.spin},
              first_id + k, group.origin, state, former);
    check_in_front(scene, state, group.origin);
  }
}

template <int D>
void add_from_file(Scene& scene, const GrainGroup& group, Key first_id, State<D>& state,
                   const Former<D>& former) {
  const Imported file = import_group(scene, group);
  check_memory<D>(static_cast<double>(first_id + communicator().total(file.rows.size())), group.origin);
  first_id += communicator().total_before(file.rows.size());
  state.grains.reserve(state.grains.size() + file.rows.size());
  Origin origin{file.path.string() + ":", ""};
  const auto at_line = [&, stem = origin.place.size()](std::size_t line, const char* key) -> const Origin& {
    origin.place.resize(stem);
    origin.place += std::to_string(line);
    origin.key = key;
    return origin;
  };
  struct Centre {
    Triple at;
    std::size_t line;
  };
  // Equal centres come to the same process.
  std::vector<std::vector<Centre>> by_process(communicator().size);
  for (const GrainRow& row : file.rows) {
    add_grain(scene, group, row, first_id++, at_line(row.line, "radius"), state, former);
    check_in_front(scene, state, at_line(row.line, ""));
    by_process[scramble(std::bit_cast<Key>(row.position[0] + 3 * row.position[1] + 0.0)) %
               communicator().size]
        .push_back({row.position, row.line});
  }
  std::vector<Centre> centres = communicator().delivered(std::move(by_process));
  std::sort(centres.begin(), centres.end(), [](const Centre& a, const Centre& b) {
    return a.at[0] != b.at[0] ? a.at[0] < b.at[0] : std::tie(a.at, a.line) < std::tie(b.at, b.line);
  });
  for (std::size_t i = 1; i < centres.size(); ++i) {
    if (centres[i].at == centres[i - 1].at)
      at_line(centres[i].line, "")
          .fail(fmt::format("this grain has the same centre as the one on line {}", centres[i - 1].line));
  }
}

template <int D>
void add_rough_layer(const Scene& scene, const GrainGroup& group, State<D>& state, const Former<D>& former) {
  const Vec<D> counts = rough_layer_counts<D>(scene, group);
  check_memory<D>(counts[0] * counts[1], group.origin);
  for (const Attachment<D>& attachment : rough_layer<D>(scene, group)) {
    add_grain(scene, group, {.radius = group.sizes.range[0]}, 0, group.origin, state, former);
    Grain<D>& grain = state.grains.back();
    grain.position = state.cell.period.wrap(state.walls[attachment.wall].point + attachment.offset);
    grain.velocity = state.walls[attachment.wall].velocity;
    if (attachment.stiffness == 0) grain.inverse_mass = infinity;
  }
}

template <int D>
void add_at_random(const Scene& scene, std::size_t g, Key first_id, State<D>& state,
                   const Former<D>& former) {
  const GrainGroup& group = scene.groups[g];
  const Period<D> period = period_of<D>(scene);
  // A source copies these again and again.
  const std::int64_t count = group.source ? std::min<std::int64_t>(group.count, 1000) : group.count;
  const std::array<Key, 2> block = communicator().block_of(static_cast<Key>(count));
  Key counter = D * block[0];
  first_id += block[0];
  for (const double radius :
       draw_radii(group.sizes, D, static_cast<std::size_t>(count), scene.seed, 2 * g, block)) {
    GrainRow row{.radius = radius, .velocity = group.velocity, .spin = group.spin};
    for (int i = 0; i < D; ++i) {
      const auto axis = static_cast<std::size_t>(i);
      const double width = group.region[1][axis] - group.region[0][axis];
      const double border = period.repeats(i) && width >= period.length[i] && !group.source ? 0 : radius;
      if (width < 2 * border) {
        group.origin.fail(
            fmt::format("a grain of radius {:g} does not fit the region along {}", radius, axis_names[axis]));
      }
      row.position[axis] = group.region[0][axis] + border +
                           (width - 2 * border) * random_unit(scene.seed, 2 * g + 1, counter++);
    }
    add_grain(scene, group, row, first_id++, group.origin, state, former);
  }
}

template <int D>
void check_followed(const Scene& scene, const State<D>& state) {
  if (scene.any_group_has(&GrainGroup::source) || scene.has_cracks() || scene.membrane) return;
  for (const double id : scene.stages.front().output.followed) {
    if (id >= static_cast<double>(state.grain_count()))
      Origin{scene.settings.at("output.follow").place, "output.follow"}.fail(
          fmt::format("expected ids below {}, got {:.0f}", state.grain_count(), id));
  }
}

// They stand in for one that is there from the start, while the grains are placed.
template <int D>
void add_walls_for_membrane(const Scene& scene, std::vector<WallState<D>>& walls) {
  if (!scene.membrane || scene.membrane->first_stage > 0) return;
  const Vec<D> foot = walls[scene.membrane->platens[0]].point;
  for (int side = -1; side <= (D == 2 ? 1 : -1); side += 2) {
    WallState<D>& wall = walls.emplace_back();
    wall.point = foot;
    if (D == 2) {
      wall.normal[0] = side;
      wall.point[0] -= side * scene.membrane->radius;
    } else {
      wall.axis = unit_vector<D>(D - 1);
      wall.radius = scene.membrane->radius;
    }
  }
}

// Each process takes a block of each group. Those that the scene spells out are made whole first.
template <int D>
void add_group(Scene& scene, std::size_t g, Subdomain& subdomain, State<D>& state, const Former<D>& former) {
  const GrainGroup& group = scene.groups[g];
  const std::size_t before = state.grains.size();
  Key first_id = subdomain.all_grains();
  if (group.file) {
    add_from_file(scene, group, first_id, state, former);
  } else if (group.wall) {
    add_rough_layer(scene, group, state, former);
  } else if (group.lattice) {
    former->add_lattice(group);
  } else if (group.outlines) {
    former->add_outlines(group);
  } else if (group.count > 0) {
    add_at_random(scene, g, first_id, state, former);
  } else if (!group.is_membrane) {
    add_placed(scene, group, first_id, state, former);
  }
  if (!group.file && group.count == 0) {
    const auto keep = [&, block = communicator().block_of(state.grains.size() - before)](auto& items) {
      items.resize(before + block[1]);
      items.erase(items.end() - static_cast<std::ptrdiff_t>(block[1]),
                  items.end() - static_cast<std::ptrdiff_t>(block[1] - block[0]));
    };
    keep(state.grains);
    if (former) keep(state.shapes.forms);
  }
  const auto count = static_cast<Index>(state.grains.size() - before);
  first_id += communicator().total_before(count);
  for (std::size_t k = before; k < state.grains.size(); ++k, ++first_id) {
    state.grains[k].id = static_cast<Index>(k);
    if (former) state.shapes.forms[k].label = static_cast<Index>(first_id);
    if (!communicator().is_alone()) subdomain.ids.push_back(static_cast<Index>(first_id));
  }
  state.group_sizes.push_back(count);
  subdomain.all_group_sizes.push_back(communicator().total(count));
}

}  // namespace

template <int D>
State<D> initial_state(Scene& scene) {
  State<D> state;
  state.solids.meshes = load_meshes<D>(scene, &scene.warnings);
  state.cell.period = period_of<D>(scene);
  state.cell.flow = given_flow<D>(scene.stages.front().cell, 0);
  for (std::size_t w = 0; w < scene.walls.size(); ++w) {
    const Drive& drive = scene.stages.front().drives[w];
    WallState<D>& wall = state.walls.emplace_back();
    wall.point = to_vec<D>(scene.walls[w].point);
    wall.normal = to_vec<D>(scene.walls[w].normal);
    wall.axis = to_vec<D>(scene.walls[w].cylinder.value_or(CylinderSpec{}).axis);
    wall.velocity = to_vec<D>(drive.velocity.at(0));
    wall.spin = to_vec<spin_size<D>>(drive.spin.at(0));
  }
  describe_walls(scene, state);

  const Former<D> former = scene.keeps_forms() ? std::make_unique<ShapedStart<D>>(scene, state) : nullptr;
  double generated = 0;
  std::vector<std::optional<Box<D>>> regions(scene.groups.size());
  for (std::size_t g = 0; g < scene.groups.size(); ++g) {
    GrainGroup& group = scene.groups[g];
    if (group.count > 0 && group.sizes.range[1] == 0) group.sizes.range.fill(former->as_drawn(group).radius);
    if (group.count == 0 || group.source) continue;
    generated += static_cast<double>(scene.groups[g].count);
    check_memory<D>(generated, scene.groups[g].origin);
    check_fit(scene, state, g);
    const std::string too_few =
        sieve_warning(group.sizes, D, static_cast<std::size_t>(group.count), scene.seed, 2 * g);
    if (!too_few.empty()) scene.warn_once(group.origin.describe(too_few));
    regions[g] = region_of<D>(scene.groups[g]);
  }
  Subdomain subdomain;
  for (std::size_t g = 0; g < scene.groups.size(); ++g) add_group(scene, g, subdomain, state, former);
  subdomain.is_ghost.resize(subdomain.ids.size());
  if (!communicator().is_alone()) state.subdomain = std::make_shared<const Subdomain>(std::move(subdomain));
  if (former) found_population(scene, state);
  if (generated > 0) {
    build_model(scene, state);  // its checks are quick, and separating the grains is not
    add_walls_for_membrane(scene, state.walls);
    const Vacancies<D> vacancies(scene, state, regions);
    for (std::size_t g = 0; g < scene.groups.size(); ++g) {
      if (vacancies.is_left_outside(g))
        scene.warn_once(scene.groups[g].origin.describe(
            "these grains are put around the space that the walls close, since it spans under half of their "
            "region. Choose the space with `inside`"));
    }
    vacancies.drop_again(state);
    if (const std::optional<std::size_t> crowded = separate_grains(state, regions, vacancies)) {
      const GrainGroup& group = scene.groups[*crowded];
      group.origin.fail(fmt::format(
          "{} grains do not fit the region without overlap; use fewer, or a larger region", group.count));
    }
    state.walls.resize(scene.walls.size());
  }
  if (former) former->finish();
  try {
    open_stage(scene, state);
  } catch (const RunError& error) {
    scene.groups.back().origin.fail(error.what());
  }
  if (scene.has_meshes()) start_solids(scene, state);
  check_followed(scene, state);
  return state;
}

template <int D>
void provide_for_new_stages(const Scene& scene, State<D>& state) {
  if (!state.shapes.library && scene.needs_forms() && !scene.needs_orientations() && !scene.has_facets()) {
    Scene copy = scene;
    std::vector<Form<D>> forms;
    each_selected(scene, state, [&](Index id, Index group, Index /*selection*/) {
      forms.push_back(
          {.volume = ball_volume<D>(state.grains[id].radius), .label = state.label_of(id), .group = group});
    });
    const ShapedStart<D> library_and_fluids(copy, state);
    state.shapes.forms = std::move(forms);
    found_population(scene, state);
  }
  const bool has_founders = state.population.initial && !state.population.initial->grains.empty();
  if (state.shapes.library && scene.is_open() && !has_founders && !scene.any_group_has(&GrainGroup::source))
    found_population(scene, state);
}

template void provide_for_new_stages(const Scene&, State<2>&);
template void provide_for_new_stages(const Scene&, State<3>&);
template State<2> initial_state(Scene&);
template State<3> initial_state(Scene&);

}  // namespace riprap
