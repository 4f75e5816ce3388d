#include "host/processes/communicator.hpp"

#include <cmath>
#include <utility>

namespace riprap {

namespace {

thread_local Communicator* joined_communicator = nullptr;

}  // namespace

Communicator& communicator() {
  thread_local Communicator alone;
  return joined_communicator != nullptr ? *joined_communicator : alone;
}

CommunicatorScope::CommunicatorScope(Communicator& joined)
    : before_(std::exchange(joined_communicator, &joined)) {}

CommunicatorScope::~CommunicatorScope() {
  joined_communicator = before_;
}

// In fixed point, with 60 bits below the largest.
double sum_in_any_order(const std::vector<double>& values) {
  const double largest =
      communicator().most(values.empty() ? 0 : *std::max_element(values.begin(), values.end()));
  if (!(largest > 0) || !is_finite(largest)) return largest;
  const double unit = std::ldexp(1.0, std::ilogb(largest) - 29);
  std::array<Key, 2> digits{};
  for (const double value : values) {
    const double whole = std::floor(value / unit);
    digits[0] += static_cast<Key>(whole);
    digits[1] += static_cast<Key>((value / unit - whole) * 0x1p30);
  }
  communicator().add_counts(digits);
  return unit * (static_cast<double>(digits[0]) + static_cast<double>(digits[1]) * 0x1p-30);
}

}  // namespace riprap
