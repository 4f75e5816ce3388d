// The dashpot that gives a spring its restitution.
#pragma once

namespace riprap {

// As a share of the critical damping at the present stiffness, for a force that goes as the overlap to this
// `power`, 1 or 3/2. The contact never pulls, so the usual closed form would rebound too fast.
double damping_for(double restitution, double power);

}  // namespace riprap
