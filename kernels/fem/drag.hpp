// Wind, water and the Earth's turning on free meshed bodies. They act on the frame, and strain nothing.
#pragma once

#include "kernels/bodies/forcing.hpp"
#include "kernels/core/fixed_sum.hpp"
#include "kernels/fem/solids.hpp"

namespace riprap {

// Of a body in the plane.
RIPRAP_KERNEL double gyration_radius(const Solid<2>& body) {
  return square_root(body.inertia[0] * body.inverse_mass);
}

RIPRAP_KERNEL Vec<3> motion_of(const Solid<2>& body, const FloatingFrame<2>& frame) {
  return {{frame.velocity[0], frame.velocity[1], gyration_radius(body) * frame.spin[0]}};
}

// Items: bodies.
struct DragFrames {
  Solids<2> solids;
  const FloatingFrame<2>* frames;
  Forcing forcing;
  Pose<2>* poses;
  Vec<3>* drags;

  RIPRAP_KERNEL void operator()(Index b) const {
    const Solid<2>& body = solids.bodies[b];
    if (!body.is_free()) return;
    Pose<2>& pose = poses[b];
    const Floe floe{pose.centre,
                    pose.rotation,
                    body.scale,
                    body.volume,
                    body.inverse_mass,
                    {{body.scale / gyration_radius(body)}},
                    motion_of(body, frames[b]),
                    frames[b].kick,
                    true};
    const auto point_of = [&](Index n) {
      return DragPoint{solids.nodes[n].position,
                       solids.nodes[n].mass * body.volume_scale * body.inverse_mass};
    };
    drags[b] = forcing.change(floe, {body.reference_node, body.reference_node + body.node_count}, point_of,
                              solids.time_step);
    pose.free_velocity += Vec<2>{{drags[b][0], drags[b][1]}};
    pose.free_spin[0] += drags[b][2] / gyration_radius(body);
  }
};

// Gives the fluids' work. Items: bodies.
struct BookFrameDrag {
  using Result = VectorSum<1>;

  const Solid<2>* bodies;
  const FloatingFrame<2>* frames;
  const Vec<3>* drags;
  FloatingFrame<2>* moved;

  RIPRAP_KERNEL Result operator()(Index b) const {
    const Solid<2>& body = bodies[b];
    if (!body.is_free()) return {};
    return {{{book_drag(drags[b], motion_of(body, frames[b]), motion_of(body, moved[b]), body.inverse_mass,
                        moved[b].kick)}}};
  }
};

}  // namespace riprap
