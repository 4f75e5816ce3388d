"""Builds a scene in code, and finds how densely disks pack as their friction rises."""

import riprap

scene = riprap.Scene(
    dimension=2,
    cell={"periodic": {"x": [0, 0.36], "y": [0, 0.36]}, "x": {"stress": 1e4}, "y": {"stress": 1e4}},
    materials={"steel": {"density": 7800}},
    grains={
        "sample": {
            "material": "steel",
            "count": 200,
            "radius": [0.008, 0.012],
            "region": [[0, 0], [0.36, 0.36]],
        }
    },
    stages=[{"name": "compact", "duration": 2, "stop": {"rest": True}}],
)

for friction in (0.0, 0.2, 0.8):
    simulation = riprap.Simulation(scene.changed({"contacts.default.friction": friction}))
    simulation.run()
    print(f"friction {friction}: solid fraction {simulation.results['solid_fraction']:.3f}")
