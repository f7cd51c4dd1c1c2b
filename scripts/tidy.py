"""Runs clang-tidy on the C++ under the given folders, or on all of it.

Most of clang-tidy's time goes into library headers, so the files of one folder are checked as one unit.
"""
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("ERRAND_BUILD", ROOT / "build"))
Unit = tuple[Path, tuple[str, ...]]


def parsing_flags(command: str) -> tuple[str, ...]:
    words = shlex.split(command)
    return tuple(word for before, word in zip(words, words[1:])
                 if word.startswith(("-I", "-D", "-std", "-isystem")) or before == "-isystem")


def units(wanted: list[Path]) -> dict[Unit, list[Path]]:
    found: dict[Unit, list[Path]] = {}
    seen = set()
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        source = Path(entry["file"])
        if source in seen or BUILD in source.parents or not any(top in source.parents for top in wanted):
            continue
        seen.add(source)
        # Highway includes such a file again for each instruction set, so it must stand alone.
        group = source if "HWY_TARGET_INCLUDE" in source.read_text() else source.parent
        found.setdefault((group, parsing_flags(entry["command"])), []).append(source)
    return found


def check(number: int, flags: tuple[str, ...], sources: list[Path]) -> bool:
    unit = BUILD / "tidy" / f"{number}.cpp"
    unit.write_text("".join(f'#include "{source}"\n' for source in sorted(sources)))
    done = subprocess.run(["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(unit), "--",
                           *flags], capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stdout or done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    (BUILD / "tidy").mkdir(exist_ok=True)
    found = units([Path(name).resolve() for name in sys.argv[1:]] or [ROOT])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(check, range(len(found)), [flags for _, flags in found], found.values()))
    print(f"clang-tidy: {sum(map(len, found.values()))} files, {results.count(False)} folders with findings")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
