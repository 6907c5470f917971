"""Runs the experiments, draws the figures and builds the paper."""

import argparse
import json
import os
from pathlib import Path

from .experiments import EXPERIMENTS
from .host import BUILD, ROOT, Host, Json
from .publish import publish

DATA = ROOT / "paper" / "data"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="paper/run", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="EXPERIMENT",
        help=f"some of {', '.join(EXPERIMENTS)}; by default all",
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--quick", action="store_true", help="measure less, and leave the committed data alone"
    )
    mode.add_argument("--from-data", action="store_true", help="measure nothing")
    mode.add_argument(
        "--check", action="store_true", help="the same, and fail if the docs differ from the data"
    )
    tapes = os.environ.get("BESM6_PATH", "").split(os.pathsep)[0] or None
    parser.add_argument("--tapes", type=Path, default=tapes, metavar="DIR", help="the Dubna tapes")
    parser.add_argument("--peer", type=Path, metavar="PATH", help="the binary of besm6/dubna")
    parser.add_argument(
        "--library", type=Path, metavar="DIR", help="the decks of its library tests"
    )
    parser.add_argument("--unix", type=Path, metavar="DIR", help="a built besm6/v7besm")
    parser.add_argument("--simh", type=Path, metavar="PATH", help="the BESM-6 of SIMH")
    parser.add_argument("--seed", type=int, default=1, help="for the random programs")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(EXPERIMENTS):
        parser.error(f"there is no experiment {unknown.pop()}")
    if arguments.tapes and not any(
        (arguments.tapes / name).is_file() for name in ("monsys.9", "9")
    ):
        parser.error(f"{arguments.tapes} does not hold the tape monsys.9")
    if arguments.peer and not os.access(arguments.peer, os.X_OK):
        parser.error(f"{arguments.peer} is not a program")
    return arguments


def measure(host: Host, names: list[str], folder: Path) -> dict[str, Json]:
    folder.mkdir(parents=True, exist_ok=True)
    measured = {}
    for name in names:
        if obstacle := EXPERIMENTS[name].obstacle(host):
            print(f"{name}: skipped, as {obstacle}; the committed data stands in", flush=True)
            continue
        print(f"{name}: measuring", flush=True)
        measured[name] = {"provenance": host.provenance(), "data": EXPERIMENTS[name].measure(host)}
        (folder / f"{name}.json").write_text(
            json.dumps(measured[name], separators=(",", ":")) + "\n"
        )
    return measured


def main() -> None:
    arguments = parse_arguments()
    paths = (arguments.tapes, arguments.peer, arguments.library, arguments.unix, arguments.simh)
    tapes, peer, library, unix, simh = (path and path.resolve() for path in paths)
    names = [] if arguments.from_data or arguments.check else arguments.names or list(EXPERIMENTS)
    host = Host(tapes, peer, library, unix, simh, arguments.quick, arguments.seed)
    measured = measure(host, names, BUILD / "quick" if arguments.quick else DATA)
    files = {
        name: measured.get(name) or json.loads((DATA / f"{name}.json").read_text())
        for name in EXPERIMENTS
    }

    publish(files, is_quick=arguments.quick, only_checks=arguments.check)


main()
