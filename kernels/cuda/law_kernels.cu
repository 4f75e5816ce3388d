// The kernels that call the laws.
#include "kernels/contact/audit.hpp"
#include "kernels/contact/build.hpp"
#include "kernels/contact/deformable_format.hpp"
#include "kernels/contact/rigid_format.hpp"
#include "kernels/contact/round_format.hpp"
#include "kernels/cuda/launch.cuh"
#include "laws.hpp"

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type.
#define WITH_LAWS(Format)                                                 \
  template void for_each(Device&, Index, const BuildRows<Format, Laws>&); \
  template ContactSums<Format::dimension> reduce(Device&, Index, const AuditRows<Format, Laws>&)
// NOLINTEND(bugprone-macro-parentheses)

namespace riprap::cuda {

WITH_LAWS(RoundFormat<2>);
WITH_LAWS(RoundFormat<3>);
WITH_LAWS(RigidFormat<2>);
WITH_LAWS(RigidFormat<3>);
WITH_LAWS(DeformableFormat<2>);
WITH_LAWS(DeformableFormat<3>);

}  // namespace riprap::cuda
