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

# Most of the time goes to the libraries' headers, so each of these targets is read as one source.
READ_AS_ONE = ("riprap_host", "gpu_stand_in")


def arguments_for(source: Path, command: str) -> list[str]:
    """Keeps the include paths, definitions and instruction sets; the rest is GCC's or nvcc's."""
    words = shlex.split(command.replace("-isystem ", "-isystem").replace("-isystem=", "-isystem"))
    kept = [word for word in words if word.startswith(("-I", "-isystem", "-D", "-mavx"))]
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


def main() -> int:
    entries = json.loads((Path(sys.argv[1]) / "compile_commands.json").read_text())
    commands = {Path(entry["file"]): entry["command"] for entry in entries}
    for target in READ_AS_ONE:
        sources = [source for source, command in commands.items() if f"/{target}.dir/" in command]
        if not sources:  # a build without CUDA has no stand-in
            continue
        whole = Path(sys.argv[1]) / f"lint_{target}.cpp"
        whole.write_text("".join(f'#include "{source}"\n' for source in sources))
        # The longest go first, so that no core waits at the end.
        commands = {whole: commands[sources[0]]} | {s: c for s, c in commands.items() if s not in sources}
    wanted = [
        (source, command)
        for source, command in commands.items()
        if source.name not in UNREADABLE
        and "site-packages" not in source.parts
        and all(part in str(source) for part in sys.argv[2:])
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(tidy, wanted))) else 1


if __name__ == "__main__":
    sys.exit(main())
