"""The experiments. Each gives raw data; `results` does all the arithmetic."""

import json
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
# The timer gives `first` an empty cache and `later` a filled one. The others have no cache.
INTERP, FIRST, LATER = ENGINES = ["--engine interp", "first", "later"]
JIT = "--engine jit"
FUZZ_SECONDS = {"long_runs": 400, "engines": 120, "zam41_engines": 60, "alu": 20}
OTHER_FUZZ_SECONDS = 10
THRESHOLDS = [10, 100, 1000, 10000]
PAGES = [1, 64, 1024]


def decks(host: Host, names: list[str]) -> list[Path]:
    """A quick run takes the shortest and the one that compiles."""
    chosen = [name for name in names if not host.is_quick or name in ("sieve.dub", "compile.dub")]
    return [BENCHES / "decks" / name for name in chosen]


def jobs(host: Host) -> Json:
    """The one-line job meets a cache that only the other jobs have filled."""
    peer, others = ("--peer", str(host.peer)), decks(host, JOBS)
    fillers = [word for path in others for word in ("--fill", str(path))]
    one_line = host.time([BENCHES / "decks" / "one-line.dub"], ENGINES, 51, *peer, *fillers)
    return host.time(others, ENGINES, 7, *peer) | one_line


def one_core(host: Host) -> Json:
    _ = host.programs
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        return host.time(decks(host, JOBS), [FIRST, LATER], 3, "--peer", str(host.peer))
    finally:
        os.sched_setaffinity(0, cores)


def library(host: Host) -> Json:
    """The peer's own tests are work that the translator was not tuned on. It fails a few."""
    assert host.library
    options = ("--peer", str(host.peer), "--allow-differences")
    return host.time([host.library], [FIRST], 3, *options)[host.library.name]


def unix(host: Host) -> Json:
    assert host.unix and host.simh
    programs = ("--bezam", host.programs["bezam"], "--simh", host.simh)
    workloads = host.json_from("unix", host.unix, *programs, "timings", "--rounds", "3", "--json")
    return {workload["name"]: workload["samples"] for workload in workloads}


def kernels(host: Host) -> Json:
    programs = sorted((BENCHES / "kernels").iterdir())
    long = [path for path in programs if path.stem != "one-line"]
    long = [path for path in long if not host.is_quick or path.stem in ("recursion", "lists")]
    one_line = host.time([BENCHES / "kernels" / "one-line.pas"], ENGINES, 51)
    return host.time(long, ENGINES, 5, "--native", host.programs["native"]) | one_line


def switches(host: Host) -> Json:
    listed = host.bezam("run", "--help").partition("--without")[2].partition("Tracing:")[0]
    purposes = dict(re.findall(r"^\s+- ([a-z-]+):\s+(.*?)\.?$", listed, re.MULTILINE))
    options = [JIT, *(f"--without {name}" for name in purposes)]
    return {"purposes": purposes, "times": host.time(decks(host, JOBS), options, 7)}


def thresholds(host: Host) -> Json:
    """A job is made short by a limit."""
    settings = [INTERP, JIT]
    settings += [f"--warm-up 0 --threshold {threshold}" for threshold in THRESHOLDS]
    lengths = range(19, 28, 4 if host.is_quick else 1)
    programs = decks(host, ["lu.dub", "compile.dub"])
    return {
        str(1 << power): host.time(
            programs, [f"{each} --limit {1 << power}" for each in settings], 5
        )
        for power in lengths
    }


def rewriting(host: Host) -> Json:
    """Without patched operands, every change to a word that has run is noticed."""
    programs = decks(host, JOBS)
    limit = ["--limit", "20000000"] if host.is_quick else []
    watching = ["--no-cache", "--warm-up", "0", "--without", "patched-operands", *limit]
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
    plant = host.build("--workspace", "--example", "plant")["plant"]
    table = host.output(plant, "--seed", str(host.seed), statuses=(0, 1))
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]
    if len(rows) != (ROOT / "fuzz" / "planted-faults.toml").read_text().count("[[fault]]"):
        raise SystemExit(f"`plant` did not get through the faults:\n{table}")
    return [
        {
            "name": name,
            "file": file,
            "target": target,
            "seconds": None if time == "MISSED" else float(time),
        }
        for name, file, target, time in rows
    ]


def campaign(host: Host) -> Json:
    """Every fuzz target on random inputs, which need no libFuzzer."""
    names = sorted(path.stem for path in (ROOT / "fuzz" / "fuzz_targets").iterdir())
    programs = host.build("--workspace", "--bins")

    def tally(name: str) -> Json:
        seconds = FUZZ_SECONDS.get(name, OTHER_FUZZ_SECONDS)
        counts = host.output(
            programs[name], "--json", f"--seconds={seconds}", f"--seed={host.seed}"
        )
        return json.loads(counts) | {"seconds": seconds, "covered": None}

    return {name: tally(name) for name in names}


def instructions(host: Host, program: Path, *options: str) -> int:
    data = program.with_suffix(".input")
    channel = ["--input", f"1={data}"] if data.exists() else []
    figures = host.json_from("bezam", "run", program, *options, *channel, "--stats")
    return int(figures["instructions"])


def compilers(host: Host) -> Json:
    """The job without its run gives the historical compiler's own share, which is left out."""

    def theirs(name: str) -> int:
        deck = BENCHES / ("decks" if name == "queens" else "twins") / f"{name}.dub"
        with tempfile.TemporaryDirectory() as folder:
            compiled = Path(folder, "compiled.dub")
            compiled.write_text(deck.read_text().replace("*execute\n", ""))
            return instructions(host, deck) - instructions(host, compiled)

    twins = [*sorted(BENCHES.glob("twins/*.pas")), *sorted(BENCHES.glob("twins/*.algams"))]
    return {
        path.name: {"ours": instructions(host, path), "theirs": theirs(path.stem)} for path in twins
    }


def machines(host: Host) -> Json:
    programs = ["benches/twins/sums", "benches/kernels/relaxation", "examples/integral"]
    return {
        Path(program).name: {
            machine: instructions(host, ROOT / f"{program}.algams", "--machine", machine)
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
    needs_library: bool = False
    needs_unix: bool = False
    is_slow: bool = False

    def obstacle(self, host: Host) -> str | None:
        if self.needs_tapes and not host.tapes:
            return "it needs the Dubna tapes (--tapes or BESM6_PATH)"
        if self.needs_peer and not host.peer:
            return "it needs besm6/dubna (--peer)"
        if self.needs_library and not host.library:
            return "it needs the decks of dubna's library tests (--library)"
        if self.needs_unix and not (host.unix and host.simh):
            return "it needs Unix and SIMH (--unix and --simh)"
        return "it is not quick" if self.is_slow and host.is_quick else None


EXPERIMENTS = {
    "compilers": Experiment(compilers, needs_tapes=True),
    "machines": Experiment(machines),
    "batches": Experiment(batches),
    "jobs": Experiment(jobs, needs_tapes=True, needs_peer=True),
    "one-core": Experiment(one_core, needs_tapes=True, needs_peer=True, is_slow=True),
    "library": Experiment(
        library, needs_tapes=True, needs_peer=True, needs_library=True, is_slow=True
    ),
    "unix": Experiment(unix, needs_unix=True, is_slow=True),
    "kernels": Experiment(kernels),
    "switches": Experiment(switches, needs_tapes=True),
    "thresholds": Experiment(thresholds, needs_tapes=True),
    "rewriting": Experiment(rewriting, needs_tapes=True),
    "campaign": Experiment(campaign, is_slow=True),
    "faults": Experiment(faults, is_slow=True),
}
