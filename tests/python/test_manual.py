"""The manual's commands run, its links lead somewhere, and it has every key."""

import os
import re
import runpy
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import riprap

ROOT = Path(__file__).resolve().parents[2]
PAGES = {page: page.read_text() for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(text, language):
    return re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_first_tutorial_runs_and_its_two_curves_agree():
    text = PAGES[ROOT / "docs/tutorial.md"]
    Path("biaxial.toml").write_text(blocks(text, "toml")[0])
    for line in "".join(blocks(text, "sh")).splitlines():
        subprocess.run(
            [os.environ["RIPRAP_PROGRAM"], *shlex.split(line)[1:]], check=True, capture_output=True
        )
    Path("curve.py").write_text(blocks(text, "python")[0])
    script = runpy.run_path("curve.py")
    script["plt"].close()
    assert Path("curve.png").exists()
    assert [run.summary["status"] for run in script["runs"]] == ["done"] * 8
    for run, accuracy in zip(script["runs"], [2e-4] * 4 + [5e-5] * 4, strict=True):
        assert riprap.Scene.load(run.folder / "scene.toml")["solver.accuracy"] == accuracy
    means = np.array([run.series.query("stage == 1").stress_ratio.mean() for run in script["runs"]]).reshape(
        2, 4
    )
    assert abs(np.diff(means.mean(axis=1))) < 3 * np.sqrt(means.var(axis=1, ddof=1).sum() / 4)
    one = riprap.Results("out/biaxial")
    assert one.warnings == []
    assert one.results["solid_fraction"] == pytest.approx(0.8, abs=0.02)


def test_the_commands_of_the_third_body_tutorial_run():
    """With short stages. The study `heated-layer` runs the scene to its end."""
    Path("scenes").symlink_to(ROOT / "scenes")
    text = PAGES[ROOT / "docs/third-body-tutorial.md"]
    run, sweep = (shlex.split(block.replace("\\\n", ""))[1:] for block in blocks(text, "sh"))
    speeds = shlex.split(re.search("`(--vary [^`]*)`", text)[1])
    short = ["stages.press.duration=5e-7", "study.steady_from=1e-7", "stages.shear.duration=2e-7"]
    options = [word for setting in short for word in ("--set", setting)]
    for command in (
        [*run, *options],
        [*run, *options, "--resume", "--set", "stages.shear.duration=4e-7"],
        [*sweep, *options],
        [*sweep[: sweep.index("--vary")], *speeds, *options],
    ):
        subprocess.run([os.environ["RIPRAP_PROGRAM"], *command], check=True, capture_output=True)
    one = riprap.Results("out/heat")
    assert one.series.time.max() == pytest.approx(9e-7)
    assert {"friction", "heat_rate_out"} <= set(one.results)
    assert "temperature" in pd.read_csv("out/heat/profiles.csv")
    etas = pd.read_csv("out/heat-sweep/sweep.csv").cohesion_number
    assert etas.max() == pytest.approx(1.5 * 8.33, rel=0.1)
    assert Path("out/heat-sweep/report.html").exists()
    assert pd.read_csv("out/speeds/sweep.csv").inertial_number.is_monotonic_increasing


def test_every_whole_scene_in_the_manual_runs():
    scenes = [
        block
        for page, text in PAGES.items()
        for block in blocks(text, "toml")
        if re.search("^format = 1", block, re.MULTILINE) and page.name != "tutorial.md"
    ]
    assert len(scenes) >= 2
    for number, scene in enumerate(scenes):
        Path("scene.toml").write_text(scene)
        assert riprap.run("scene.toml", f"out{number}", quiet=True).summary["status"] == "done"


def test_every_key_that_a_scene_may_have_is_in_the_manual():
    source = "".join(file.read_text() for file in (ROOT / "host/scene").glob("*.cpp"))
    lists = re.findall(r"(?:allow\(|keys(?: =)? ?|keys\.end\(\),\s*)\{([^}]*)\}", source)
    keys = set(re.findall(r'"(\w+)"', "".join(lists)))
    keys |= set(
        re.findall(r'\.(?:has|numbers?|integer|text|flag|choice|tables?|rows|origin)\("(\w+)"', source)
    )
    assert len(keys) > 200
    code = " ".join(re.findall("```.*?```|`[^`]+`", "".join(PAGES.values()), re.DOTALL))
    assert sorted(keys - set(re.findall(r"\w+", code))) == []


def test_every_link_leads_to_a_file_and_a_heading():
    def anchors(page):
        headings = re.findall("^#+ (.*)", PAGES[page], re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for page, text in PAGES.items():
        for name, anchor in re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", text):
            target = (page.parent / name).resolve() if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_frames_of_a_slow_test_show_no_forces_of_a_very_short_step():
    """Impacts put opposite walls a quarter out of balance in 1 to 2 % of whole steps, long or short."""
    Path("biaxial.toml").write_text(blocks(PAGES[ROOT / "docs/tutorial.md"], "toml")[0])
    balanced = []
    for seed in (1, 2, 3):
        scene = riprap.Scene.load("biaxial.toml", {"seed": seed, "output.frame_interval": 0.02013})
        run = riprap.run(scene, f"out{seed}", quiet=True)
        for number in np.flatnonzero(run.frames.times > run.series.query("stage == 1").time.min()):
            floor, left, right, lid = run.frames[number]["walls"]["normal_force"]
            balanced.append([lid, left] == pytest.approx([floor, right], rel=0.25))
        assert balanced[-1]
    assert len(balanced) > 100
    assert np.mean(balanced) > 0.96
