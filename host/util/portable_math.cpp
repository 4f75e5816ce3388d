#include "host/util/portable_math.hpp"

#include <numbers>

namespace riprap {

double portable_exp(double x) {
  const double doublings = std::floor(x / std::numbers::ln2 + 0.5);
  const double rest = x - doublings * std::numbers::ln2;
  double sum = 1;
  for (int term = 16; term > 0; --term) sum = 1 + sum * rest / term;
  return std::ldexp(sum, static_cast<int>(larger(smaller(doublings, 4096.0), -4096.0)));
}

double portable_log(double x) {
  int exponent = 0;
  const double mantissa = std::frexp(x, &exponent);
  const double z = (mantissa - 1) / (mantissa + 1);
  double sum = 0;
  for (int odd = 39; odd > 0; odd -= 2) sum = 1.0 / odd + sum * z * z;
  return 2 * z * sum + exponent * std::numbers::ln2;
}

template <int D>
Vec<D> rotated(const Vec<D>& v, const Spin<D>& turn) {
  const double angle = norm(turn);
  if (angle == 0) return v;
  // The series of the matrix exponential, which 32 terms settle for any angle up to pi.
  const double reduced = std::remainder(angle, 2 * std::numbers::pi);
  const Spin<D> axis = (reduced / angle) * turn;
  Vec<D> sum = v;
  for (int term = 32; term > 0; --term) sum = v + (1.0 / term) * cross(axis, sum);
  return sum;
}

template Vec<2> rotated(const Vec<2>&, const Spin<2>&);
template Vec<3> rotated(const Vec<3>&, const Spin<3>&);

double random_unit(Key seed, Key stream, Key counter) {
  constexpr Key golden = 0x9e3779b97f4a7c15ULL;
  const Key bits =
      scramble(scramble(scramble(seed + golden) + golden * (stream + 1)) + golden * (counter + 1));
  return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52;
}

}  // namespace riprap
