// Coulomb's law for one contact whose directions couple:  u = W r + q.
#pragma once

#include "kernels/core/rotation.hpp"

namespace riprap::fclib {

template <int D>
class OneContact {
 public:
  OneContact(const Vec<D * D>& mobility, const Vec<D * D>& inverse, double friction)
      : w_(mobility), inverse_(inverse), friction_(friction) {}

  [[nodiscard]] const Vec<D * D>& mobility() const { return w_; }

  // `guess` only picks the direction of sliding that is tried first.
  [[nodiscard]] Vec<D> solve(const Vec<D>& q, const Vec<D>& guess) const {
    if (q[0] >= 0 || !(w_[0] > 0)) return {};
    if (friction_ == 0) return (-q[0] / w_[0]) * unit_vector<D>(0);
    const Vec<D> stuck = times<D>(inverse_, -1.0 * q);
    if (stuck[0] >= 0 &&
        dot(tangential(stuck), tangential(stuck)) <= friction_ * friction_ * stuck[0] * stuck[0])
      return stuck;
    for (const Tangent& against : {tangential(stuck), tangential(guess), -1.0 * tangential(q)}) {
      if (const Slide slide = slide_near(q, against); slide.holds) return slide.reaction;
    }
    return search_all_round(q);
  }

 private:
  using Tangent = Vec<D - 1>;

  struct Slide {
    Vec<D> reaction;
    Tangent slip;
    bool holds;
  };

  static Tangent tangential(const Vec<D>& v) {
    Tangent t{};
    for (int i = 1; i < D; ++i) t[i - 1] = v[i];
    return t;
  }

  static Vec<D> joined(double normal, const Tangent& t) {
    Vec<D> v{{normal}};
    for (int i = 1; i < D; ++i) v[i] = t[i - 1];
    return v;
  }

  // The reaction on the cone's rim that closes the contact, with friction along this unit vector.
  [[nodiscard]] Slide slide_along(const Vec<D>& q, const Tangent& direction) const {
    const Vec<D> rim = joined(1, friction_ * direction);
    const Vec<D> response = times<D>(w_, rim);
    const double normal = -q[0] / response[0];
    const Tangent slip = tangential(q + normal * response);
    return {normal * rim, slip, response[0] > 0 && dot(slip, direction) <= 0};
  }

  // Newton's method on the angle between friction and slip.
  [[nodiscard]] Slide slide_near(const Vec<D>& q, Tangent direction) const {
    for (int round = 0; round < 12; ++round) {
      const double length = norm(direction);
      if (!(length > 0)) break;
      direction = (1 / length) * direction;
      const Slide slide = slide_along(q, direction);
      if constexpr (D == 2) {
        return slide;
      } else {
        const Tangent across{{-direction[1], direction[0]}};
        const Vec<3> turned = times<3>(w_, joined(0, (friction_ * slide.reaction[0]) * across));
        const Tangent change = tangential(turned + (turned[0] / q[0]) * times<3>(w_, slide.reaction));
        const double angle = -dot(slide.slip, across) / (dot(change, across) - dot(slide.slip, direction));
        if (std::abs(angle) < 1e-13) return slide;
        direction += std::clamp(angle, -1.0, 1.0) * across;
        if (std::abs(angle) < 1e-7) return slide_along(q, (1 / norm(direction)) * direction);
      }
    }
    return {};
  }

  [[nodiscard]] Vec<D> search_all_round(const Vec<D>& q) const {
    for (int k = 0; k < (D == 2 ? 2 : 9); ++k) {
      Tangent start{{k % 3 == 2 ? 0.0 : 1.0 - 2 * (k % 3)}};
      if constexpr (D == 3) start[1] = k < 3 ? 0 : (k < 6 ? 1 : -1);
      if (const Slide slide = slide_near(q, start); slide.holds) return slide.reaction;
    }
    // No sliding solves it, as in Painleve's paradox. The other contacts may yet change q.
    return (-q[0] / w_[0]) * unit_vector<D>(0);
  }

  Vec<D * D> w_;
  Vec<D * D> inverse_;
  double friction_;
};

}  // namespace riprap::fclib
