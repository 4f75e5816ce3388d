"""Cyclic loading: a wall moves in until the stress ratio passes 1.2, and out until it falls to 1."""

import riprap

simulation = riprap.Simulation(riprap.SCENES / "granular/quickstart.toml")
simulation.run_stage()  # compaction
direction = -1


def steer(simulation: riprap.Simulation) -> None:
    global direction
    measures = simulation.measures
    ratio = measures["stress_xx"] / measures["stress_yy"]
    if (ratio > 1.2 and direction < 0) or (ratio < 1 and direction > 0):
        direction = -direction
        simulation.set_wall("right", velocity=[0.002 * direction, 0])
        print(f"turned at t = {simulation.time:.3f}, with a ratio of {ratio:.2f}")


simulation.change({"duration": 1, "stop": {}})
simulation.set_wall("right", velocity=[0.002 * direction, 0])
simulation.run(steer, every=20)
simulation.save("out/cycles", overwrite=True)
