#include <algorithm>
#include <span>

#include "host/fclib/cone.hpp"
#include "host/fclib/methods.hpp"
#include "kernels/core/buffer.hpp"
#include "kernels/cpu/cpu_device.hpp"
#include "kernels/cpu/lanes.hpp"

namespace riprap::fclib {

namespace {

using cpu::Quad;

template <int D>
class RigidSweeps final : public Method {
 public:
  // False if some contact acts on more than two bodies.
  bool set_up(const Problem& problem, const Reduced& reduced) {
    scales_ = problem.matrix.diagonal().cwiseSqrt().cwiseInverse();
    spare_body_ = static_cast<Index>(scales_.size()) / freedoms + 1;
    bodies_.resize(spare_body_ + 1);
    const auto count = static_cast<Index>(reduced.contact_count());
    std::vector<Members> members;
    members.reserve(count / 3);
    // Each lane walks its own stretch of the list. Lanes then seldom want one body, nor do two batches in a
    // row, which the sweep overlaps.
    constexpr Index stretch_count = 16;
    std::array<Range, stretch_count> stretches{};
    for (Index s = 0; s < stretch_count; ++s)
      stretches[s] = {static_cast<Index>(Key{count} * s / stretch_count),
                      static_cast<Index>(Key{count} * (s + 1) / stretch_count)};
    for (Index placed = 0, first = 0; placed < count; first = (first + 4) % stretch_count) {
      Members& batch = members.emplace_back();
      std::fill_n(&batch.bodies[0][0], 8, spare_body_);
      std::fill_n(batch.contacts, 4, no_index);
      for (int lane = 0; lane < 4; ++lane) {
        Range& stretch = stretches[first + static_cast<Index>(lane)];
        if (stretch.begin == stretch.end) continue;
        const std::optional<Pair> pair = bodies_of(problem.map, stretch.begin);
        if (!pair) return false;
        if (meets(batch, *pair) || (members.size() > 1 && meets(members[members.size() - 2], *pair)))
          continue;
        batch.contacts[lane] = stretch.begin++;
        batch.bodies[0][lane] = pair->a;
        batch.bodies[1][lane] = pair->b;
        ++placed;
      }
    }
    batches_ = {room_.resize_exactly(members.size()), members.size()};
    for (std::size_t k = 0; k < members.size(); ++k) {
      batches_[k] = Batch();
      static_cast<Members&>(batches_[k]) = members[k];
      for (int lane = 0; lane < 4; ++lane) {
        if (members[k].contacts[lane] != no_index) fill(batches_[k], lane, reduced);
      }
      weigh(batches_[k]);
    }
    return scales_.allFinite();
  }

  int run(Search& search, int most_iterations) override {
    return has_avx2_ ? run_in_avx2(search, most_iterations) : iterate(search, most_iterations);
  }

 private:
  static constexpr int freedoms = D + spin_size<D>;
  static constexpr int quads = (freedoms + 3) / 4;

  // Velocities are times the root of the mass, so that one matrix both reads and writes them.
  struct alignas(32) Body {
    Quad now[quads];
    Quad last[quads];
  };

  struct Members {
    Index bodies[2][4];
    Index contacts[4];
  };

  struct alignas(32) Batch : Members {
    Vec<D, Quad> rows[2][freedoms];
    Vec<D, Quad> offsets;
    Quad couplings[D - 1];  // of slip, to a change in the normal reaction
    Quad normal_mass;
    Quad sliding_mass;
    Quad friction;
    Vec<D, Quad> reactions;
    Vec<D, Quad> last_reactions;
  };

  [[nodiscard]] std::optional<Pair> bodies_of(const Sparse& map, Index contact) const {
    Pair pair{spare_body_, spare_body_};
    const int* starts = map.outerIndexPtr() + std::size_t{contact} * D;
    for (int k = starts[0]; k < starts[D]; ++k) {
      const auto body = static_cast<Index>(map.innerIndexPtr()[k]) / freedoms;
      if (body == pair.a || body == pair.b) continue;
      if (pair.b != spare_body_) return std::nullopt;
      (pair.a == spare_body_ ? pair.a : pair.b) = body;
    }
    return pair;
  }

  [[nodiscard]] bool meets(const Members& batch, Pair pair) const {
    const Index a = pair.a == spare_body_ ? no_index : pair.a;
    const Index b = pair.b == spare_body_ ? no_index : pair.b;
    return std::count(&batch.bodies[0][0], &batch.bodies[0][0] + 8, a) +
               std::count(&batch.bodies[0][0], &batch.bodies[0][0] + 8, b) >
           0;
  }

  void fill(Batch& batch, int lane, const Reduced& reduced) const {
    const Index contact = batch.contacts[lane];
    const Eigen::Index first = Eigen::Index{contact} * D;
    for (int k = 0; k < D; ++k) {
      for (Sparse::InnerIterator entry(*reduced.reads, first + k); entry; ++entry)
        batch.rows[static_cast<Index>(entry.index()) / freedoms == batch.bodies[0][lane] ? 0 : 1]
                  [entry.index() % freedoms][k][lane] = entry.value() * scales_[entry.index()];
      batch.offsets[k][lane] = reduced.q[first + k];
    }
    batch.friction[lane] = reduced.friction[contact];
  }

  static void weigh(Batch& batch) {
    Vec<D, Vec<D, Quad>> mobility{};
    for (const auto& side : batch.rows) {
      for (const Vec<D, Quad>& row : side) {
        for (int k = 0; k < D; ++k) mobility[k] += row[k] * row;
      }
    }
    Quad sliding{};
    for (int k = 1; k < D; ++k) {
      batch.couplings[k - 1] = mobility[k][0];
      Quad sum{};
      for (int j = 1; j < D; ++j) sum += larger(mobility[k][j], -mobility[k][j]);
      sliding = larger(sliding, sum);
    }
    batch.normal_mass = mobility[0][0] > 0 ? 1 / mobility[0][0] : Quad{};
    batch.sliding_mass = sliding > 0 ? 1 / sliding : Quad{};
  }

  void start_from(const Vector& start) {
    size_ = start.size();
    std::fill(bodies_.begin(), bodies_.end(), Body{});
    for (Batch& batch : batches_) {
      for (int k = 0; k < D; ++k) {
        for (int lane = 0; lane < 4; ++lane) {
          batch.reactions[k][lane] =
              batch.contacts[lane] == no_index ? 0 : start[Eigen::Index{batch.contacts[lane]} * D + k];
        }
      }
      batch.last_reactions = batch.reactions;
      apply(batch, batch.reactions);
    }
  }

  [[nodiscard]] Vector reactions() const {
    Vector all(size_);
    for (const Batch& batch : batches_) {
      for (int lane = 0; lane < 4; ++lane) {
        for (int k = 0; k < D && batch.contacts[lane] != no_index; ++k)
          all[Eigen::Index{batch.contacts[lane]} * D + k] = batch.reactions[k][lane];
      }
    }
    return all;
  }

  RIPRAP_KERNEL void apply(const Batch& batch, const Vec<D, Quad>& change) {
    RIPRAP_UNROLL
    for (int part = 0; part < 2 * quads; ++part) {
      cpu::Square<Quad> kicks{};
      RIPRAP_UNROLL
      for (int j = 0; j < 4; ++j) {
        if (const int i = 4 * (part / 2) + j; i < freedoms) kicks[j] = dot(batch.rows[part % 2][i], change);
      }
      kicks = cpu::transposed(kicks);
      RIPRAP_UNROLL
      for (int lane = 0; lane < 4; ++lane) bodies_[batch.bodies[part % 2][lane]].now[part / 2] += kicks[lane];
    }
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D, Quad> speeds_of(const Batch& batch) const {
    Vec<D, Quad> sides[2]{batch.offsets, {}};
    RIPRAP_UNROLL
    for (int part = 0; part < 2 * quads; ++part) {
      cpu::Square<Quad> velocities{};
      RIPRAP_UNROLL
      for (int lane = 0; lane < 4; ++lane)
        velocities[lane] = bodies_[batch.bodies[part % 2][lane]].now[part / 2];
      velocities = cpu::transposed(velocities);
      RIPRAP_UNROLL
      for (int j = 0; j < 4; ++j) {
        if (const int i = 4 * (part / 2) + j; i < freedoms)
          sides[part % 2] += velocities[j] * batch.rows[part % 2][i];
      }
    }
    return sides[0] + sides[1];
  }

  RIPRAP_KERNEL ErrorSums sweep(double momentum) {
    for (Body& body : bodies_) {
      for (int q = 0; q < quads; ++q)
        body.now[q] = step_ahead(body.now[q], std::exchange(body.last[q], body.now[q]), momentum);
    }
    Quad changes{};
    Quad sizes{};
    Vec<D, Quad> next_speeds = speeds_of(batches_[0]);
    for (Batch& batch : batches_) {
      Vec<D, Quad> speeds = next_speeds;
      if (&batch != &batches_.back()) next_speeds = speeds_of((&batch)[1]);
      Vec<D, Quad> old{};
      RIPRAP_UNROLL
      for (int k = 0; k < D; ++k) {
        old[k] = step_ahead(batch.reactions[k], batch.last_reactions[k], momentum);
        batch.last_reactions[k] = batch.reactions[k];
      }
      Vec<D, Quad> next{{larger(old[0] - batch.normal_mass * speeds[0], Quad{})}};
      Vec<D - 1, Quad> slide{};
      RIPRAP_UNROLL
      for (int k = 1; k < D; ++k)
        slide[k - 1] =
            old[k] - batch.sliding_mass * (speeds[k] + batch.couplings[k - 1] * (next[0] - old[0]));
      slide = clamp_length(slide, batch.friction * next[0]);
      RIPRAP_UNROLL
      for (int k = 0; k < D; ++k) batch.reactions[k] = next[k] = k == 0 ? next[0] : slide[larger(k - 1, 0)];
      Vec<D, Quad> change = next - old;
      apply(batch, change);
      changes += dot(change, change);
      sizes += next[0] * next[0];
    }
    return {total(changes), total(sizes)};
  }

  RIPRAP_KERNEL static double total(const Quad& lanes) { return lanes[0] + lanes[1] + lanes[2] + lanes[3]; }

  [[nodiscard]] RIPRAP_KERNEL double error_in_lanes(const Reduced& reduced) const {
    Quad misses{};
    Quad reaction_sizes{};
    Quad speed_sizes{};
    for (const Batch& batch : batches_) {
      Vec<D, Quad> speeds = speeds_of(batch);
      misses += squared_miss(batch.friction, batch.reactions, speeds);
      reaction_sizes += dot(batch.reactions, batch.reactions);
      speed_sizes += dot(speeds, speeds);
    }
    return reduced.error_from(total(misses), std::max(total(reaction_sizes), total(speed_sizes))).value;
  }

  RIPRAP_KERNEL int iterate(Search& search, int most_iterations) {
    start_from(search.best);
    SolveControl control;
    control.max_sweeps = std::numeric_limits<int>::max();
    control.accelerate = 1;
    // Measuring the error waits until the sweeps' own residual foretells success. The search measures it from
    // scratch, at the cost of several sweeps, so it is asked last.
    double error_per_residual = 0;
    while (control.sweeps < most_iterations && !search.done()) {
      control.after_sweep({sweep(control.momentum)}, false);
      const double residual = std::sqrt(control.residual2);
      const bool is_last = control.sweeps == most_iterations || residual == 0;
      if (!is_last && (control.sweeps < 4 || error_per_residual * residual > search.tolerance)) continue;
      double error = error_in_lanes(search.problem);
      if (is_last || error <= search.tolerance) error = search.offer(reactions());
      if (is_last || !std::isfinite(error)) break;
      error_per_residual = error / residual;
    }
    return control.sweeps;
  }

#ifdef __x86_64__
  bool has_avx2_ = __builtin_cpu_supports("avx2");
  __attribute__((target("avx2")))
#else
  bool has_avx2_ = false;
#endif
  int run_in_avx2(Search& search, int most_iterations) {
    return iterate(search, most_iterations);
  }

  Vector scales_;
  Eigen::Index size_ = 0;
  Index spare_body_ = 0;  // stands in for a side that nothing moves
  std::vector<Body> bodies_;
  // For its large pages: touching small ones for the first time costs as much as a third of the sweeps.
  cpu::CpuDevice device_{{.threads = 1}};
  Buffer<Batch> room_{device_};
  std::span<Batch> batches_;
};

template <int D>
std::unique_ptr<Method> rigid_sweeps_in(const Problem& problem, const Reduced& reduced) {
  auto method = std::make_unique<RigidSweeps<D>>();
  return method->set_up(problem, reduced) ? std::move(method) : nullptr;
}

}  // namespace

std::unique_ptr<Method> rigid_sweeps(const Problem& problem, const Reduced& reduced) {
  if (!problem.is_global || problem.matrix.nonZeros() != problem.matrix.rows() || !problem.map.isCompressed())
    return nullptr;
  return problem.dimension == 2 ? rigid_sweeps_in<2>(problem, reduced) : rigid_sweeps_in<3>(problem, reduced);
}

}  // namespace riprap::fclib
