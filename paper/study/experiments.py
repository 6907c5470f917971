"""The experiments. Each gives raw data; `results` does all the arithmetic."""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .host import ROOT, Host, Json

BENCHES = ROOT / "benches"
COMPUTE_JOBS = ["lu.dub", "nbody.dub", "sieve.dub", "byname.dub", "queens.dub"]
JOBS = [*COMPUTE_JOBS, "compile.dub"]
ENGINES = ["--engine reference", "--engine interp", "--engine jit"]
THRESHOLDS = [10, 100, 1000, 10000]
PAGES = [1, 64, 1024]
TWINS = {"queens": ("queens.pas", "../decks/queens.dub"), "sums": ("sums.algams", "sums.dub")}


def decks(host: Host, names: list[str]) -> list[Path]:
    """A quick run takes the shortest and the one that compiles."""
    chosen = [name for name in names if not host.is_quick or name in ("sieve.dub", "compile.dub")]
    return [BENCHES / "decks" / name for name in chosen]


def jobs(host: Host) -> Json:
    peer = ("--peer", str(host.peer))
    one_line = host.time([BENCHES / "decks" / "one-line.dub"], ENGINES, 51, *peer)
    return host.time(decks(host, JOBS), ENGINES, 11, *peer) | one_line


def kernels(host: Host) -> Json:
    programs = sorted((BENCHES / "kernels").iterdir())
    long = [path for path in programs if path.stem != "one-line"]
    long = [path for path in long if not host.is_quick or path.stem in ("recursion", "lists")]
    one_line = host.time([BENCHES / "kernels" / "one-line.pas"], ENGINES, 51)
    return host.time(long, ENGINES, 5, "--native", host.programs["native"]) | one_line


def switches(host: Host) -> Json:
    listed = host.bezam("run", "--help").partition("--without")[2].partition("Tracing:")[0]
    purposes = dict(re.findall(r"^\s+- ([a-z-]+):\s+(.*?)\.?$", listed, re.MULTILINE))
    options = ["--engine jit", *(f"--without {name}" for name in purposes)]
    return {"purposes": purposes, "times": host.time(decks(host, JOBS), options, 11)}


def thresholds(host: Host) -> Json:
    """A job is made short by a limit."""
    settings = ["--engine interp", "--engine jit"]
    settings += [f"--warm-up 0 --threshold {threshold}" for threshold in THRESHOLDS]
    lengths = range(19, 28, 4 if host.is_quick else 1)
    programs = decks(host, ["lu.dub", "compile.dub"])
    return {
        str(1 << power): host.time(
            programs, [f"{each} --limit {1 << power}" for each in settings], 7
        )
        for power in lengths
    }


def rewriting(host: Host) -> Json:
    """Without patched operands, every change to a word that has run is noticed."""
    programs = decks(host, JOBS)
    limit = ["--limit", "20000000"] if host.is_quick else []
    watching = ["--warm-up", "0", "--without", "patched-operands", *limit]
    profiles = {
        path.name: host.json_from("bezam", "profile", path, *watching, "--json")
        for path in programs
    }
    counts = {
        name: {"instructions": profile["instructions"]}
        | {key: profile["translator"][key] for key in ("patched_words", "overlaid_words")}
        for name, profile in profiles.items()
    }
    length = "--limit " + ("5000000" if host.is_quick else "12000000")
    options = [f"--engine interp {length}", *(f"--page-words {page} {length}" for page in PAGES)]
    return {"counts": counts, "times": host.time(programs, options, 3)}


def faults(host: Host) -> Json:
    command = ["cargo", "run", "--quiet", "-p", "bezam-fuzz", "--example", "plant"]
    table = host.output(*command, "--", "--seed", str(host.seed), statuses=(0, 1))
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]
    if len(rows) != (ROOT / "fuzz" / "planted-faults.toml").read_text().count("[[fault]]"):
        raise SystemExit(f"`{' '.join(command)}` did not get through the faults:\n{table}")
    return [
        {
            "name": name,
            "file": file,
            "target": target,
            "seconds": None if time == "MISSED" else float(time),
        }
        for name, file, target, time in rows
    ]


def our_code(host: Host, program: Path, machine: str) -> Json:
    """The program's own code lies after that of the libraries."""
    listing = host.bezam("disasm", program, "--machine", machine)
    own = re.split(r"rt/user:|RT\.USER:", listing)[1]
    instruction = r"^(?!.*,log,).*\. ([0-7]{5}) " if machine == "besm6" else r"^[^=\n]*/\* +(\d+) "
    base = 8 if machine == "besm6" else 10
    addresses = [int(found, base) for found in re.findall(instruction, own, re.MULTILINE)]
    assembly = host.bezam("build", program, "--machine", machine, "--emit", "asm", "-o", "-")
    data = program.with_suffix(".input")
    options = ["--machine", machine, *(["--input", f"1={data}"] if data.exists() else [])]
    profile = host.json_from("bezam", "profile", program, *options, "--engine", "interp", "--json")
    return {
        "words": max(addresses) - min(addresses) + 1,
        "literals": len(set(re.findall(r", (=[0-7]+)", assembly.partition("rt/user:")[2]))),
        "instructions": profile["instructions"],
        "estimated_seconds": profile["estimated_seconds"],
    }


def their_code(host: Host, deck: Path) -> Json:
    """The loader's list gives the size. The job without its run gives the compiler's share."""
    with tempfile.TemporaryDirectory() as folder:
        listed, compiled = Path(folder, "listed.dub"), Path(folder, "compiled.dub")
        listed.write_text(deck.read_text().replace("*no load list\n", ""))
        compiled.write_text(deck.read_text().replace("*execute\n", ""))
        modules = re.findall(
            r" (?<!E )(0[0-7]{4})\b", host.bezam("run", listed).partition("*EXECUTE")[2]
        )
        first, second = sorted({int(address, 8) for address in modules})[:2]
        whole, compiling = (
            host.json_from("bezam", "run", path, "--stats")["instructions"]
            for path in (deck, compiled)
        )
    return {"words": second - first, "instructions": whole - compiling}


def compilers(host: Host) -> Json:
    twins = BENCHES / "twins"
    return {
        name: {
            "ours": our_code(host, twins / ours, "besm6"),
            "theirs": their_code(host, twins / theirs),
        }
        for name, (ours, theirs) in TWINS.items()
    }


def machines(host: Host) -> Json:
    programs = ["benches/twins/sums", "benches/kernels/relaxation", "examples/integral"]
    return {
        Path(program).name: {
            machine: our_code(host, ROOT / f"{program}.algams", machine)
            for machine in ("besm6", "zam41")
        }
        for program in programs
    }


def batches(host: Host) -> Json:
    def run(count: int, threads: int) -> Json:
        with tempfile.TemporaryDirectory() as folder:
            programs = [BENCHES / "twins" / "sums.algams"] * count
            command: list[str | Path] = [host.programs["bezam"], "batch", *programs]
            command += ["--out", folder, "--jobs", str(threads)]
            start = time.perf_counter()
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
            peak = 0
            # The peak that `wait` reports would include this process's own, from before the exec.
            while process.poll() is None:
                peak = max(peak, peak_memory(process.pid))
                time.sleep(0.01)
            if process.returncode != os.EX_OK:
                raise SystemExit("a batch has failed")
            return {
                "jobs": count,
                "threads": threads,
                "wall_seconds": time.perf_counter() - start,
                "peak_bytes": peak,
            }

    rounds, most = (2, 200) if host.is_quick else (7, 1000)
    return {
        "turns": [[run(100, threads) for threads in (1, 2)] for _ in range(rounds)],
        "long": run(most, 2),
    }


def peak_memory(process: int) -> int:
    try:
        found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process}/status").read_text())
    except OSError:
        return 0
    return 1024 * int(found[1]) if found else 0


@dataclass(frozen=True)
class Experiment:
    measure: Callable[[Host], Json]
    needs_tapes: bool = False
    needs_peer: bool = False
    is_slow: bool = False

    def obstacle(self, host: Host) -> str | None:
        if self.needs_tapes and not host.tapes:
            return "it needs the Dubna tapes (--tapes or BESM6_PATH)"
        if self.needs_peer and not host.peer:
            return "it needs besm6/dubna (--peer)"
        return (
            "it rebuilds bezam for each fault, which is not quick"
            if self.is_slow and host.is_quick
            else None
        )


EXPERIMENTS = {
    "compilers": Experiment(compilers, needs_tapes=True),
    "machines": Experiment(machines),
    "batches": Experiment(batches),
    "jobs": Experiment(jobs, needs_tapes=True, needs_peer=True),
    "kernels": Experiment(kernels),
    "switches": Experiment(switches, needs_tapes=True),
    "thresholds": Experiment(thresholds, needs_tapes=True),
    "rewriting": Experiment(rewriting, needs_tapes=True),
    "faults": Experiment(faults, is_slow=True),
}
