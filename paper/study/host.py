"""The programs that are measured, and the machine that they are measured on."""

import json
import os
import platform
import subprocess
import tempfile
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "target" / "paper"

Json = Any
Argument = str | Path


@dataclass
class Host:
    tapes: Path | None
    peer: Path | None
    library: Path | None
    unix: Path | None
    simh: Path | None
    is_quick: bool
    seed: int

    def output(self, *command: Argument, statuses: tuple[int, ...] = (0,)) -> str:
        tapes = {"BESM6_PATH": str(self.tapes)} if self.tapes else {}
        done = subprocess.run(
            command,
            cwd=ROOT,
            env=os.environ | tapes | {"BEZAM_CACHE": str(BUILD / "translations")},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode not in statuses:
            raise SystemExit(f"`{' '.join(map(str, command))}` failed:\n{done.stdout}{done.stderr}")
        return done.stdout

    @cached_property
    def programs(self) -> dict[str, Path]:
        """The release builds of bezam, the timers and the native kernels."""
        print("building", flush=True)
        targets = ["--bin", "bezam", "--bench", "processes", "--example", "native"]
        return self.build("--release", *targets, "--example", "unix")

    def build(self, *options: str) -> dict[str, Path]:
        log = self.output("cargo", "build", *options, "--message-format", "json")
        built = (json.loads(line) for line in log.splitlines())
        return {
            item["target"]["name"]: Path(item["executable"])
            for item in built
            if item.get("executable")
        }

    def bezam(self, *arguments: Argument) -> str:
        """Reaching a limit is a normal end here."""
        return self.output(self.programs["bezam"], *arguments, statuses=(0, 4))

    def json_from(self, program: str, *arguments: Argument) -> Json:
        """The last argument is the option that names the file."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "figures.json")
            self.output(self.programs[program], *arguments, path, statuses=(0, 4))
            return json.loads(path.read_text())

    def time(
        self, programs: list[Path], options: list[str], rounds: int, *extra: Argument
    ) -> dict[str, dict[str, Json]]:
        """For each program and contender, a sample from each round. Contenders take turns."""
        contenders = [word for each in options for word in ("--with", each)]
        count = str(min(rounds, 2) if self.is_quick else rounds)
        rows = self.json_from(
            "processes", *programs, *contenders, "--rounds", count, *extra, "--json"
        )
        samples: dict[str, dict[str, Json]] = {}
        for row in rows:
            samples.setdefault(row["workload"], {})[row["contender"]] = row["samples"]
        return samples

    def provenance(self) -> dict[str, Json]:
        information = Path("/proc/cpuinfo")
        lines = information.read_text().splitlines() if information.exists() else []
        models = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
        sources = ["*.rs", "*Cargo.toml", "*.lock", "fuzz", "benches", "compilers"]
        outside_git = (0, 128)
        return {
            "commit": self.output("git", "rev-parse", "HEAD", statuses=outside_git).strip(),
            "is_modified": bool(
                self.output("git", "status", "--porcelain", "--", *sources, statuses=outside_git)
            ),
            "toolchain": self.output("rustc", "--version").strip(),
            "processor": models[0] if models else platform.processor(),
            "cores": os.cpu_count(),
            "system": f"{platform.system()} {platform.machine()}",
            "peer": self.output(self.peer, "--version").strip() if self.peer else None,
            "seed": self.seed,
            "is_quick": self.is_quick,
            "date": datetime.now(UTC).date().isoformat(),
        }
