"""Runs the examples in a release's docs on today's code: its commands, Python sessions and scripts, and Rust blocks.

Messages may be reworded and results may improve, so what an example prints is not compared. It must not fail, unless
the docs show it failing. The arguments are the release's files, and the folder in which Cargo built the library.
"""

import contextlib
import doctest
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

SHOWN_FAILURE = re.compile(r"^(error:|impossible|illegal:|not certified:|\s+fails |correct\s+no)", re.MULTILINE)


class AnyOutput(doctest.OutputChecker):
    def check_output(self, want: str, got: str, optionflags: int) -> bool:
        return True


def run(command: str, folder: Path) -> subprocess.CompletedProcess[str]:
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path}
    return subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True)


def commands(page: str) -> Iterator[tuple[str, str]]:
    """Each with what the page shows it printing."""
    for block in re.findall(r"^```console\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        for session in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = session.partition("\n")
            yield command, shown
    for command in re.findall(r"^python examples/.*", page, re.MULTILINE):
        yield command, ""


def try_commands(page: Path, release: Path) -> Iterator[bool]:
    for command, shown in commands(page.read_text()):
        # Some install shell completions.
        outcome = run(f"HOME='{release}'; {command}", release)
        works = outcome.returncode == 0 or outcome.returncode in (1, 2) and bool(SHOWN_FAILURE.search(shown))
        if not works:
            print(f"{page.name}: {command}\n{outcome.stdout}{outcome.stderr}")
        yield works


def try_sessions(page: Path, release: Path) -> Iterator[bool]:
    session = doctest.DocTestParser().get_doctest(page.read_text(), {}, page.name, str(page), 0)
    with contextlib.chdir(release):
        outcome = doctest.DocTestRunner(AnyOutput(), verbose=False).run(session)
    yield from [True] * (outcome.attempted - outcome.failed) + [False] * outcome.failed


def try_rust(release: Path, built: Path) -> Iterator[bool]:
    """The crates' own examples run two folders down, from where they go back up."""
    comments = [line.strip() for file in release.glob("crates/*/src/**/*.rs") for line in file.read_text().splitlines()]
    api = "\n".join(line.removeprefix("///").removeprefix(" ") for line in comments if line.startswith("///"))
    for folder, text in ((release, (release / "docs/rust.md").read_text()), (release / "crates/model", api)):
        blocks = re.findall(
            r"^```(?:rust)?\n.*?^```\n", re.sub(r"(?ms)^```(toml|text)\n.*?^```", "", text), re.M | re.S
        )
        (folder / "examples.md").write_text("\n".join(blocks))
        (folder / "examples.rs").write_text('#![doc = include_str!("examples.md")]')
        library = f"--extern pebbling='{built}/libpebbling.rlib' -L '{built}/deps'"
        outcome = run(f"rustdoc --test --edition 2024 {library} examples.rs", folder)
        if outcome.returncode != 0:
            print(outcome.stdout, outcome.stderr)
        yield from [outcome.returncode == 0] * len(blocks)


def main() -> int:
    release, built = (Path(argument).resolve() for argument in sys.argv[1:])
    pages = [release / "README.md", *sorted(release.glob("docs/**/*.md"))]
    outcomes = {
        "commands": [works for page in pages for works in try_commands(page, release)],
        "lines of Python": [works for page in pages for works in try_sessions(page, release)],
        "blocks of Rust": list(try_rust(release, built)),
    }
    for kind, works in outcomes.items():
        print(f"{sum(works)} of {len(works)} {kind} work")
    return 0 if all(works and all(works) for works in outcomes.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
