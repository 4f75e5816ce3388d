"""Frames as arrays, and the report in a real browser."""

import base64
import io
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import riprap


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
        )


def opened(browser, file, **options):
    page = browser.new_context(offline=True, **options).new_page()
    page.faults = []
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    page.on("request", lambda request: request.url.startswith("http") and page.faults.append(request.url))
    page.goto(Path(file).absolute().as_uri())
    return page


def pixels_of(page):
    text = page.locator("canvas").evaluate("canvas => canvas.toDataURL()").split(",")[1]
    return matplotlib.image.imread(io.BytesIO(base64.b64decode(text))).transpose(2, 0, 1)[:3]


def balls_in(page):
    """The middles of the dark ball and the yellow one, in pixels from the top left; None if unseen."""
    _, green, blue = pixels_of(page)
    masks = [(green < 0.05) & (blue > 0.1), (blue < 0.2) & (green > 0.35)]
    return [np.argwhere(mask).mean(axis=0)[::-1] if mask.sum() > 100 else None for mask in masks]


@pytest.fixture
def two_balls():
    """One rests in front, on the left; the other rises behind, on the right."""
    ball = {"material": "m", "radii": [0.5]}
    scene = riprap.Scene(
        dimension=3,
        materials={"m": {"density": 1}},
        contacts={"default": {"friction": 0.5}},
        grains={
            "still": {**ball, "positions": [[-1, -1, 0]]},
            "rising": {**ball, "positions": [[1, 1, 0]], "velocity": [0, 0, 2]},
        },
        stages=[{"duration": 1}],
    )
    return riprap.run(scene, "out", quiet=True)


def test_frames_are_arrays(two_balls):
    frames = two_balls.frames
    assert frames.times[[0, -1]].tolist() == [0, 1]
    for now, frame in zip(frames.times, frames, strict=True):
        assert frame["grains"]["points"] == pytest.approx(np.array([[-1, -1, 0], [1, 1, 2 * now]]))
    assert frames[-1]["grains"]["velocity"].tolist() == [[0, 0, 0], [0, 0, 2]]
    with pytest.raises(IndexError):
        frames[len(frames)]
    Path("out/frames/grains_000001.vtp").write_text("<VTKFile")
    with pytest.raises(riprap.InputError, match=r"grains_000001\.vtp: this frame is missing or damaged"):
        frames[1]


def test_a_wall_that_slides_along_a_period_is_drawn_in_the_cell():
    scene = riprap.Scene.load(
        riprap.SCENES / "tribology/rough_surfaces.toml", {"stages.shear.duration": 1e-5}
    )
    along = riprap.run(scene, "out", quiet=True).frames[-1]["walls"]["points"][:, 0]
    assert [along.min(), along.max()] == pytest.approx([0, 48e-6], abs=1e-6)


def test_a_mesh_that_slides_along_a_period_is_drawn_in_the_cell(browser):
    block = {"material": "m", "cells": [4, 2], "periodic": ["x"]}
    scene = riprap.Scene(
        dimension=2,
        cell={"periodic": {"x": [0, 4]}},
        materials={"m": {"density": 1, "young_modulus": 1e6, "poisson_ratio": 0.3}},
        contacts={"default": {"friction": 0.5}},
        meshes={
            "lower": block | {"block": [[0, 0], [4, 1.9]], "sets": {"bottom": {"velocity": [0.1, 0]}}},
            "upper": block | {"block": [[0, 2.1], [4, 4]], "sets": {"top": {"fixed": True}}},
        },
        solver={"theta": 1},
        stages=[{"duration": 100, "time_step": 10}],
    )
    run = riprap.run(scene, "out", quiet=True)
    meshes = run.frames[-1]["meshes"]
    along = riprap.plot.sample(run).lines[0].get_xdata()
    assert 0 <= along.min() < 3 <= along.max() <= 4
    assert sorted(meshes["into_cell"][:, 0]) == [-12] * 4 + [-8] * 4 + [0] * 8
    page = opened(browser, "out/report.html")
    page.select_option("[name=field]", "velocity")
    red, green, blue = pixels_of(page)
    moving, still = (
        np.flatnonzero(mask.any(axis=0))[[0, -1]] for mask in ((blue < 0.2) & (red > 0.6), green < 0.05)
    )
    assert moving == pytest.approx(still, abs=3)
    assert np.ptp(still) > 800
    text = Path("out/report.html").read_text()
    outlines = re.findall('<polygon points="([^"]*)"', text.split('viewBox="-12 -12')[1].split("</svg>")[0])
    lefts = [round(min(float(corner.split(",")[0]) for corner in each.split())) for each in outlines]
    assert [lefts.count(left) for left in set(lefts)] == [4] * 4
    assert "far from the rest are left out" not in text


def test_the_contacts_and_half_disks_of_a_sliding_mesh_are_drawn_in_the_cell():
    scene = riprap.Scene.load(
        riprap.SCENES / "tribology/deformable_third_body.toml", {"stages.shear.duration": 2e-6}
    )
    frame = riprap.run(scene, "out", quiet=True).frames[-1]
    assert frame["meshes"]["points"][:, 0].max() > 26e-6
    along = frame["contacts"]["points"][:, 0]
    assert [along.min(), along.max()] == pytest.approx([0, 16.8e-6], abs=2e-6)
    drawing = Path("out/report.html").read_text().split('viewBox="-12 -12')[1].split("</svg>")[0]
    assert drawing.count("<circle") == 2 * 14


def test_the_viewer_opens_on_the_damage_of_a_phase_field(browser):
    scene = riprap.Scene.load(riprap.SCENES / "ice/phase_field.toml", {"stages.pull.duration": 1})
    riprap.run(scene, "out", quiet=True)
    assert opened(browser, "out/report.html").input_value("[name=field]") == "damage"


def test_the_viewer_colours_plays_turns_and_cuts(browser, two_balls):
    page = opened(browser, "out/report.html")
    still, risen = balls_in(page)
    assert page.locator("[name=high]").inner_text() == "2"
    page.locator("[name=frame]").fill("0")
    assert page.locator("[name=time]").inner_text() == "time 0"
    same, low = balls_in(page)
    assert same == pytest.approx(still, abs=1)
    # Seen 0.5 rad about z and 0.35 rad from above, they are 2 (cos + sin) apart, and one has risen by 2.
    rise = (low[1] - risen[1]) / (low[0] - still[0])
    assert rise == pytest.approx(np.cos(0.35) / (np.cos(0.5) + np.sin(0.5)), rel=0.02)

    page.locator("[name=cut]").fill("50")
    assert [ball is not None for ball in balls_in(page)] == [False, True]
    page.locator("[name=cut]").fill("0")
    page.locator("canvas").hover(position={"x": 100, "y": 100})
    page.mouse.down()
    page.locator("canvas").hover(position={"x": 477, "y": 100})
    page.mouse.up()
    still, low = balls_in(page)
    assert still[0] > low[0]

    page.select_option("[name=field]", "group")
    assert page.locator("[name=high]").inner_text() == "1"
    page.click("[name=play]")
    page.wait_for_function("document.querySelector('[name=frame]').value > 1")
    assert page.faults == []


def test_the_colours_take_in_a_part_at_rest_and_the_view_leaves_out_a_stray(browser):
    row = [[x, y] for x in range(10) for y in range(6)]
    scene = riprap.Scene(
        dimension=2,
        materials={"m": {"density": 1}},
        contacts={"default": {"friction": 0.5}},
        shapes={"box": {"vertices": [[0, 0], [1, 0], [1, 1], [0, 1]]}},
        grains={
            "still": {"material": "m", "positions": row, "radii": [0.4] * 60},
            "stray": {"material": "m", "positions": [[1e5, 0]], "radii": [0.4]},
            "box": {
                "material": "m",
                "shape": "box",
                "positions": [[11, 0]],
                "radii": [0.5],
                "velocity": [0, 2],
            },
        },
        stages=[{"duration": 1}],
    )
    riprap.run(scene, "out", quiet=True)
    page = opened(browser, "out/report.html")
    page.select_option("[name=field]", "velocity")
    assert [page.locator(f"[name={end}]").inner_text() for end in ("low", "high")] == ["0", "2"]
    _, green, blue = pixels_of(page)
    dark = (green < 0.05) & (blue > 0.1)
    columns = dark.any(axis=0)
    assert np.count_nonzero(columns[1:] & ~columns[:-1]) == 10
    assert dark.sum() / np.ptp(np.flatnonzero(columns)) ** 2 == pytest.approx(
        60 * np.pi * 0.4**2 / 9.8**2, rel=0.2
    )


def test_a_long_curve_keeps_its_peaks():
    ball = {"material": "m", "positions": [[0, 1.5]], "radii": [0.25]}
    scene = riprap.Scene(
        dimension=2,
        gravity=[0, -10],
        materials={"m": {"density": 1}},
        contacts={"default": {"friction": 0, "restitution": 0.8}},
        grains={"ball": ball},
        walls={"floor": {"point": [0, 0], "normal": [0, 1]}},
        output={"sample_interval": 2e-4, "frames": False},
        stages=[{"duration": 2, "time_step": 2e-4}],
    )
    forces = riprap.run(scene, "out", quiet=True).series["walls.floor.normal_force"]
    path = re.search(r'data-curve="floor"[^>]*><path d="M([^"]*)"', Path("out/report.html").read_text())[1]
    heights = np.array([float(point.split()[1]) for point in path.split("L")])
    heights = heights.max() - heights
    assert "There are no frames to play" in Path("out/report.html").read_text()
    assert len(heights) <= 2000 < len(forces)
    assert heights[heights > 0] / heights.max() == pytest.approx([1, 0.8, 0.64], abs=0.01)


def test_a_notebook_gets_the_same_viewer(browser, two_balls):
    Path("notebook.html").write_text(two_balls.frames._repr_html_())
    page = opened(browser, "notebook.html")
    assert all(ball is not None for ball in balls_in(page.frame_locator("iframe")))


def test_a_curve_shows_its_values_and_a_still_picture_needs_no_script(browser, column):
    riprap.run(column, "out", quiet=True)
    page = opened(browser, "out/report.html")
    chart = page.locator("figure", has_text="Forces on the walls").locator("svg")
    chart.hover(position={"x": 320, "y": 20})
    reading = re.fullmatch(r"floor: x = (.*), y = (.*)", chart.locator(".reading text").text_content())
    assert 0.2 < float(reading[1]) <= 0.3
    assert float(reading[2]) == pytest.approx(40, abs=0.02)
    assert page.faults == []
    page = opened(browser, "out/report.html", java_script_enabled=False)
    assert page.locator(".viewer svg circle").count() == 3


def test_the_film_is_bounded_and_cleared_frames_cost_no_report(column):
    column["output.frame_interval"] = 0.002
    column["stages.rest.time_step"] = 0.002
    riprap.run(column, "out", quiet=True)
    assert len(riprap.Frames("out")) == 151
    assert Path("out/report.html").read_text().count('"time":') == 50
    Path("out/frames/grains_000000.vtp").unlink()
    riprap.run(column.changed({"stages.more.duration": 0.3}), "out", resume=True, quiet=True)
    assert "this frame is missing or damaged" in Path("out/report.html").read_text()


def test_the_report_is_there_while_the_run_goes_on(column):
    column["stages.more.duration"] = 1e7
    Path("long.toml").write_text(column.to_toml())
    report = Path("out/long/report.html")
    with subprocess.Popen(
        [os.environ["RIPRAP_PROGRAM"], "run", "long.toml", "--quiet", "--threads", "1"]
    ) as run:
        while not report.exists() and run.poll() is None:
            time.sleep(0.1)
        text = report.read_text()
        run.send_signal(signal.SIGINT)
    assert "The run is still in stage" in text
    assert "The run was interrupted" in report.read_text()


@pytest.mark.parametrize("name", ["portal_frame", "bouncing_ball", "shrink_fit"])
def test_a_structure_is_drawn(browser, name):
    riprap.run(riprap.SCENES / f"structures/{name}.toml", "out", quiet=True)
    page = opened(browser, "out/report.html")
    assert (pixels_of(page).min(axis=0) < 0.5).sum() > 100
    assert page.faults == []


@pytest.mark.parametrize("meshed", ["bed", "stray"])
def test_the_view_leaves_out_a_stray_beside_grains_of_another_kind(browser, meshed):
    def drawn(name, grains):
        scene = riprap.Scene(
            dimension=2,
            materials={"m": {"density": 1, "young_modulus": 1, "poisson_ratio": 0.3}},
            contacts={"default": {"friction": 0.5}},
            grains={key: own | ({"mesh": 16} if key == meshed else {}) for key, own in grains.items()},
            stages=[{"duration": 1, "time_step": 1}],
        )
        riprap.run(scene, name, quiet=True)
        page = opened(browser, f"{name}/report.html")
        return np.mean(pixels_of(page).min(axis=0) < 0.95), "first view" in page.inner_text("form")

    bed = {"bed": {"material": "m", "positions": BEDS[2], "radii": [0.4] * 100}}
    share, told = drawn("alone", bed)
    assert share > 0.2
    assert not told
    stray = {"stray": {"material": "m", "positions": [[0, -1e3]], "radii": [0.4]}}
    assert drawn("stray", bed | stray) == (pytest.approx(share, rel=0.02), True)


def test_the_view_takes_in_the_coarse_end_of_a_graded_mesh(browser):
    scene = riprap.Scene(
        dimension=2,
        materials={"m": {"density": 1, "young_modulus": 1, "poisson_ratio": 0.3}},
        contacts={"default": {"friction": 0.5}},
        meshes={"b": {"material": "m", "block": [[0, 0], [1, 1]], "cells": [8, 8], "grading": [1e4, 1e4]}},
        stages=[{"duration": 1, "time_step": 1}],
    )
    riprap.run(scene, "out", quiet=True)
    pixels = pixels_of(opened(browser, "out/report.html"))
    drawn = pixels.min(axis=0) < 0.95
    rows, columns = (np.flatnonzero(drawn.any(axis=axis)) for axis in (1, 0))
    assert 0 < rows[0] < rows[-1] < drawn.shape[0] - 1
    assert np.ptp(columns) == pytest.approx(np.ptp(rows), abs=2)


def test_the_map_of_turning_does_not_fall_between_two_heaps():
    places = [[x, y + 100 * (y > 5), z] for x in range(42) for y in range(12) for z in range(42)]
    scene = riprap.Scene(
        dimension=3,
        materials={"m": {"density": 1}},
        contacts={"default": {"friction": 0.5}},
        grains={"heaps": {"material": "m", "positions": places, "radii": [0.25] * len(places)}},
        stages=[{"duration": 1}],
        output={"frames": False},
    )
    riprap.run(scene, "out", quiet=True)
    assert "Shear bands are dark" in Path("out/report.html").read_text()


def still_picture(name, places):
    """The circles of grains at rest above a floor, and whether the caption tells of others."""
    dimension = len(places[0])
    scene = riprap.Scene(
        dimension=dimension,
        materials={"m": {"density": 1}},
        contacts={"default": {"friction": 0.5}},
        grains={"bed": {"material": "m", "positions": places, "radii": [0.5] * len(places)}},
        walls={"floor": {"point": [0] * dimension, "normal": [0] * (dimension - 1) + [1]}},
        stages=[{"duration": 1}],
        output={"frames": False},
    )
    riprap.run(scene, name, quiet=True)
    page = Path(name, "report.html").read_text()
    drawing = page.split('viewBox="-12 -12')[1].split("</svg>")[0]
    return re.findall("<circle [^>]*>", drawing), "Grains far from the rest are left out" in page


BEDS = {
    2: [[x, z + 0.5] for x in range(10) for z in range(10)],
    3: [[x, y, z + 0.5] for x in range(10) for y in range(5) for z in range(5)],
}


@pytest.mark.parametrize("dimension", BEDS)
def test_the_still_picture_is_not_shrunk_by_strays(dimension):
    alone, told = still_picture("alone", BEDS[dimension])
    assert len(alone) >= 100
    assert not told
    strays = [[100.0 * k] * dimension for k in range(1, 11)]
    assert still_picture("strays", BEDS[dimension] + strays) == (alone, True)


def test_the_slab_of_the_still_picture_does_not_fall_between_two_heaps():
    circles, told = still_picture("heaps", BEDS[3] + [[x, y + 50, z] for x, y, z in BEDS[3]])
    assert len(circles) == 150
    assert not told
