"""Runs a biaxial test, and plots its force chains and its stress against its strain."""

import matplotlib.pyplot as plt

import riprap

run = riprap.run(riprap.SCENES / "granular/quickstart.toml", "out/biaxial-example", overwrite=True)
print(f"peak stress ratio: {run.results['peak_stress_ratio']:.3f}")

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5))
riprap.plot.force_chains(run, riprap.plot.sample(run, left))
run.series.query("stage == 1").plot("strain", "stress_ratio", ax=right)
figure.savefig("biaxial.png")
