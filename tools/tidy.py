"""Runs clang-tidy on every source in a build folder's compile_commands.json."""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# It only calls CUB, whose headers this clang cannot read.
UNREADABLE = {"library_calls.cu"}


def stands_alone(source: Path) -> bool:
    """It has flags of its own, or it holds the tests' main function."""
    return source.suffix == ".cu" or source.match("kernels/cpu/*_avx*") or source.match("support/main.cpp")


def arguments_for(source: Path, command: str) -> list[str]:
    """Keeps the include paths, definitions and instruction sets; the rest is GCC's or nvcc's."""
    words = shlex.split(command.replace("-isystem ", "-isystem").replace("-isystem=", "-isystem"))
    kept = [word for word in dict.fromkeys(words) if word.startswith(("-I", "-isystem", "-D", "-mavx"))]
    if source.suffix == ".cu":
        # This clang is older than the CUDA toolkit, so CUDA sources are read as C++.
        kept += ["-x", "c++", "-include", str(ROOT / "tools" / "cuda_as_cpp.hpp")]
    return [*kept, "-std=c++20", "-fopenmp", "-Wall", "-Wextra", "-Wno-psabi"]


def tidy(entry: tuple[Path, str]) -> bool:
    source, command = entry
    result = subprocess.run(
        ["clang-tidy", "--quiet", str(source), "--", *arguments_for(source, command)],
        capture_output=True,
        text=True,
        check=False,
    )
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0


def units(build: Path) -> dict[Path, str]:
    """Most of the time goes to the libraries' headers, so the product is one source, and so are the tests."""
    entries = json.loads((build / "compile_commands.json").read_text())
    wholes: dict[Path, dict[Path, str]] = {build / "lint_product.cpp": {}, build / "lint_tests.cpp": {}}
    product, tests = wholes.values()
    alone: dict[Path, str] = {}
    for entry in entries:
        source = Path(entry["file"])
        if source.name in UNREADABLE or "site-packages" in source.parts:
            continue
        is_test = source.is_relative_to(ROOT / "tests") or source.is_relative_to(build / "tests")
        (alone if stands_alone(source) else tests if is_test else product)[source] = entry["command"]
    for whole, parts in wholes.items():
        whole.write_text("".join(f'#include "{source}"\n' for source in parts))
    # The longest go first, so that no core waits at the end.
    return {whole: " ".join(parts.values()) for whole, parts in wholes.items()} | alone


def main() -> int:
    wanted = [
        (source, command)
        for source, command in units(Path(sys.argv[1]).resolve()).items()
        if all(part in str(source) for part in sys.argv[2:])
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(tidy, wanted))) else 1


if __name__ == "__main__":
    sys.exit(main())
