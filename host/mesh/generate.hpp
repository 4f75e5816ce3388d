// The built-in meshes.
#pragma once

#include "host/mesh/mesh.hpp"
#include "host/scene/scene.hpp"

namespace riprap {

// With the groups left and right, bottom and top, and in 3D front and back. A ring has inner, outer, start
// and end; a quarter disk has axis, base and rim.
Mesh block_mesh(const BlockSpec& block, int dimension);

// A square or cube of `cells` a side, rounded off, inside `rings` layers. Its outer nodes lie on the ball.
Mesh ball_mesh(const BallSpec& ball, int dimension);

}  // namespace riprap
