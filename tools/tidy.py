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

# Most of the time goes to the libraries' headers, so these folders are read as one, as the others are built.
READ_AS_ONE = (ROOT / "host" / "engine", ROOT / "tests" / "gpu" / "stand_in")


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
    for folder in READ_AS_ONE:
        sources = [source for source in commands if source.parent == folder]
        whole = Path(sys.argv[1]) / f"lint_{folder.name}.cpp"
        whole.write_text("".join(f'#include "{source}"\n' for source in sources))
        for source in sources:
            commands[whole] = commands.pop(source)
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
