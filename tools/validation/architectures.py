"""What the assembler makes of every CUDA kernel, on each architecture that a default build has."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .checks import Check, near, reported, skipped

ARCHITECTURES = (75, 80, 90, 100, 120)
USAGE = re.compile(
    r"Function properties for (\S+)\s+(\d+) bytes stack frame, (\d+) bytes spill stores"
    r".*?Used (\d+) registers",
    re.DOTALL,
)


@dataclass(frozen=True)
class Usage:
    kernel: str
    stack: int
    spills: int
    registers: int


def usages_in(report: str) -> list[Usage]:
    return [Usage(name, *map(int, numbers)) for name, *numbers in USAGE.findall(report)]


def starved(usages: list[Usage]) -> list[Usage]:
    """Those that spill although a thread may have 255 registers, and solves that use local memory at all."""
    return [
        usage
        for usage in usages
        if (usage.spills > 0 and usage.registers < 250) or ("5solveI" in usage.kernel and usage.stack > 0)
    ]


def assemble(ptxas: str, source: Path, architecture: int) -> list[Usage] | None:
    """The stand-in's objects hold their PTX as plain text. Nothing, if this assembler is too old."""
    data = source.read_bytes()
    start = data.index(b".version ")
    with tempfile.TemporaryDirectory() as folder:
        ptx = Path(folder) / "kernels.ptx"
        ptx.write_bytes(data[start : data.index(b"\0", start)])
        command = [ptxas, "-v", "--fmad=false", f"-arch=sm_{architecture}", str(ptx), "-o", f"{ptx}.cubin"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if "is not defined for option 'gpu-name'" in done.stderr:
        return None
    done.check_returncode()
    return usages_in(done.stderr)


def every_kernel() -> Iterator[Check]:
    ptxas = shutil.which("ptxas") or shutil.which("/usr/local/cuda/bin/ptxas")
    sources = sorted(Path(os.environ["RIPRAP_PROGRAM"]).parent.glob("tests/gpu/*/*_as_ptx.dir/**/*.cu.o"))
    if not ptxas or not sources:
        yield skipped("registers of the kernels", "it needs nvcc, and the build that tools/test leaves")
        return
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = {
            each: [pool.submit(assemble, ptxas, source, each) for source in sources] for each in ARCHITECTURES
        }
        for architecture, parts in jobs.items():
            usages = [usage for part in parts for usage in part.result() or []]
            if not usages:
                yield skipped(f"sm_{architecture}", "this nvcc does not know it")
                continue
            faults = starved(usages)
            names = "".join(f", {usage.kernel}" for usage in faults)
            what = f"sm_{architecture}: of {len(usages)} kernels, those short of registers{names}"
            yield near(what, len(faults), 0, 0, "none")
            yield reported(f"sm_{architecture}: largest stack, bytes", max(usage.stack for usage in usages))
