// Shares the joints between rigid bodies among their points of contact, in the step that makes them.
#pragma once

#include "host/engine/shape_set.hpp"
#include "kernels/contact/rigid_format.hpp"

namespace riprap {

template <int D>
std::vector<JointPart> share_joints(const StepData<D>& data, const ShapeSet<D>& shapes,
                                    const std::vector<ContactPoint<D>>& points,
                                    const std::vector<Pair>& parts);

}  // namespace riprap
