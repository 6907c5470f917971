"""Turns raw data into every number and table that the paper and the docs show."""

import statistics
from pathlib import PurePath

from .estimates import Estimate, estimate, figure, millions, ratio, walls
from .experiments import COMPUTE_JOBS, ENGINES, PAGES, THRESHOLDS
from .host import Json

REFERENCE, INTERP, JIT = ENGINES
PEER = "dubna"

# The first row is the heading.
Table = list[list[str]]


class Results:
    def __init__(self, files: dict[str, Json]) -> None:
        self.data = {name: file["data"] for name, file in files.items()}
        self.numbers: dict[str, str] = {}
        self.tables: dict[str, Table] = {}
        self.add_provenance([file["provenance"] for file in files.values()])
        self.add_jobs()
        self.add_kernels()
        self.add_switches()
        self.add_thresholds()
        self.add_rewriting()
        self.add_faults()
        self.add_code()
        self.add_batches()

    def add_provenance(self, records: list[Json]) -> None:
        def listed(key: str, length: int | None = None) -> str:
            return ", ".join(sorted({str(record[key])[:length] for record in records}))

        self.numbers |= {
            key: listed(key) for key in ("processor", "cores", "system", "seed", "date")
        }
        self.numbers["commit"] = listed("commit", 7)
        self.numbers["toolchain"] = ", ".join(
            sorted({record["toolchain"].split()[1] for record in records})
        )
        caveats = {
            "is_quick": "Some figures are from a quick run.",
            "is_modified": "Some sources were modified.",
        }
        self.numbers["caveat"] = " ".join(
            text for key, text in caveats.items() if any(record[key] for record in records)
        )

    def add_jobs(self) -> None:
        jobs = self.data["jobs"]
        compute = [jobs[name] for name in COMPUTE_JOBS if name in jobs]
        rows = [
            [
                "Job",
                "Instructions, millions",
                "dubna, ms",
                "reference",
                "interp",
                "jit",
                "Translated",
            ]
        ]
        for name, job in jobs.items():
            speeds = [str(ratio([job], PEER, engine)) for engine in ENGINES]
            count = millions(job[JIT][0]["instructions"])
            rows.append([stem(name), count, milliseconds(job[PEER]), *speeds, translated(job[JIT])])
        means = [ratio(compute, PEER, engine) for engine in ENGINES]
        rows.insert(1 + len(compute), ["their geometric mean", "", "", *map(str, means), ""])
        self.tables["jobs"] = rows
        peak = max(run["peak_bytes"] for job in jobs.values() for run in job[JIT])
        spread = max(max(walls(job[PEER])) / min(walls(job[PEER])) for job in compute)
        speeds_of_jit = [ratio([job], PEER, JIT).mean for job in compute]
        self.numbers |= {
            "jobs-jit": figure(means[2].mean),
            "jobs-jit-interval": str(means[2]),
            "jobs-processor": str(ratio(compute, PEER, JIT, "cpu_seconds")),
            "jobs-interp": figure(means[1].mean),
            "jobs-least": figure(min(speeds_of_jit)),
            "jobs-most": figure(max(speeds_of_jit)),
            "jobs-rounds": str(len(compute[0][JIT])),
            "compile-jit": figure(ratio([jobs["compile.dub"]], PEER, JIT).mean),
            "compile-translated": translated(jobs["compile.dub"][JIT]),
            "one-line-jit": figure(ratio([jobs["one-line.dub"]], PEER, JIT).mean),
            "one-line-rounds": str(len(jobs["one-line.dub"][JIT])),
            "jobs-peak": f"{peak / 2**20:.0f}",
            "noise": f"{spread - 1:.0%}",
        }

    def add_kernels(self) -> None:
        kernels = self.data["kernels"]
        rows = [
            [
                "Kernel",
                "Instructions, millions",
                "reference, ms",
                "interp, ms",
                "jit, ms",
                "jit over interp",
                "Translated",
                "Native over jit",
            ]
        ]
        for name, kernel in kernels.items():
            native = str(ratio([kernel], JIT, "native")) if "native" in kernel else ""
            times = [milliseconds(kernel[engine]) for engine in ENGINES]
            count = millions(kernel[JIT][0]["instructions"])
            rows.append(
                [
                    name,
                    count,
                    *times,
                    str(ratio([kernel], INTERP, JIT)),
                    translated(kernel[JIT]),
                    native,
                ]
            )
        self.tables["kernels"] = rows
        distances = [
            ratio([kernel], JIT, "native").mean for kernel in kernels.values() if "native" in kernel
        ]
        long = [kernel for name, kernel in kernels.items() if stem(name) != "one-line"]
        gains = [ratio([kernel], INTERP, JIT).mean for kernel in long]
        self.numbers |= {
            "native-least": f"{min(distances):.0f}",
            "native-most": f"{max(distances):.0f}",
            "kernels-least": figure(min(gains)),
            "kernels-most": figure(max(gains)),
            "kernels-rounds": str(len(long[0][JIT])),
            "one-line-ms": milliseconds(kernels["one-line.pas"][JIT]),
        }

    def slowdowns(self, *names: str) -> dict[str, Estimate]:
        """For each switch, over the jobs with these names or else over all, the worst first."""
        times = self.data["switches"]["times"]
        jobs = [job for name, job in times.items() if not names or name in names]
        switches = {
            options.split()[1]: ratio(jobs, options, JIT) for options in jobs[0] if options != JIT
        }
        return dict(sorted(switches.items(), key=lambda item: -item[1].mean))

    def add_switches(self) -> None:
        overall = self.slowdowns()
        by_job = {name: self.slowdowns(name) for name in self.data["switches"]["times"]}
        purposes = self.data["switches"]["purposes"]
        rows = [["Without", "What it does", "Slowdown, all jobs", "Worst job", "Its slowdown"]]
        for switch, slowdown in overall.items():
            worst = max((each[switch].mean, name) for name, each in by_job.items())[1]
            figures = [str(slowdown), stem(worst), str(by_job[worst][switch])]
            rows.append([switch, purposes[switch], *figures])
        self.tables["switches"] = rows
        self.numbers |= {
            "switches": str(len(overall)),
            "switches-clear": str(sum(slowdown.low > 1 for slowdown in overall.values())),
            "switches-best": next(iter(overall)),
            "switches-best-slowdown": figure(next(iter(overall.values())).mean),
        }

    def gains(self, job: str, setting: str) -> dict[int, Estimate]:
        """The speed-up over the interpreter, by the length of the job."""
        return {
            int(limit): ratio(
                [jobs[job]], f"{INTERP} --limit {limit}", f"{setting} --limit {limit}"
            )
            for limit, jobs in self.data["thresholds"].items()
        }

    def threshold_jobs(self) -> list[str]:
        return list(next(iter(self.data["thresholds"].values())))

    def add_thresholds(self) -> None:
        rows = [["Setting"]]
        for job in self.threshold_jobs():
            rows[0] += [f"{stem(job)}: pays from", "worst", "longest"]
        for name, setting in threshold_settings().items():
            rows.append([name])
            for job in self.threshold_jobs():
                gains = self.gains(job, setting)
                paying = [
                    length
                    for length in gains
                    if all(gains[later].low > 1 for later in gains if later >= length)
                ]
                start = f"{millions(min(paying))} M" if paying else "never"
                worst = figure(min(gain.mean for gain in gains.values()))
                rows[-1] += [start, worst, figure(gains[max(gains)].mean)]
                self.numbers |= {
                    f"pays-{stem(job)}-{name}": start,
                    f"worst-{stem(job)}-{name}": worst,
                }
        self.tables["thresholds"] = rows

    def add_rewriting(self) -> None:
        counts, times = self.data["rewriting"]["counts"], self.data["rewriting"]["times"]
        interp, word, *pages = next(iter(times.values()))
        rows = [
            [
                "Job",
                "Words patched",
                "Per million",
                "Words overlaid",
                "interp",
                *(f"Pages of {page:,}" for page in PAGES[1:]),
            ]
        ]
        rates = []
        for name, count in counts.items():
            rates.append(1e6 * count["patched_words"] / count["instructions"])
            costs = [figure(ratio([times[name]], other, word).mean) for other in (interp, *pages)]
            rows.append(
                [
                    stem(name),
                    f"{count['patched_words']:,}",
                    f"{rates[-1]:,.0f}",
                    f"{count['overlaid_words']:,}",
                    *costs,
                ]
            )
        self.tables["rewriting"] = rows
        self.numbers |= {
            "patches-least": f"{min(rates):,.0f}",
            "patches-most": f"{max(rates):,.0f}",
            "small-pages": str(ratio(times.values(), pages[0], word)),
            "large-pages": str(ratio(times.values(), pages[1], word)),
            "pages-length": f"{int(word.split()[-1]) / 1e6:.0f}",
        }

    def add_faults(self) -> None:
        faults = self.data["faults"]
        caught = [fault for fault in faults if fault["seconds"] is not None]
        rows = [["Target", "Faults", "Caught", "Median, s", "Slowest, s"]]
        for target in dict.fromkeys(fault["target"] for fault in faults):
            times = [fault["seconds"] for fault in caught if fault["target"] == target]
            spread = [f"{statistics.median(times):.1f}", f"{max(times):.1f}"] if times else ["", ""]
            rows.append(
                [
                    target,
                    str(sum(fault["target"] == target for fault in faults)),
                    str(len(times)),
                    *spread,
                ]
            )
        self.tables["faults"] = rows
        slowest = max(caught, key=lambda fault: fault["seconds"])
        self.numbers |= {
            "faults": str(len(faults)),
            "faults-caught": str(len(caught)),
            "faults-median": f"{statistics.median(fault['seconds'] for fault in caught):.1f}",
            "faults-slowest": f"{slowest['seconds']:.0f}",
            "faults-slowest-name": slowest["name"][0].lower() + slowest["name"][1:],
        }

    def add_code(self) -> None:
        rows = [
            [
                "Program",
                "Words: historical",
                "ours",
                "Instructions, millions: historical",
                "ours",
                "Ours over theirs",
            ]
        ]
        for name, pair in self.data["compilers"].items():
            ours, theirs = pair["ours"], pair["theirs"]
            share = f"{ours['instructions'] / theirs['instructions']:.0%}"
            sizes = [str(theirs["words"]), str(ours["words"] + ours["literals"])]
            rows.append(
                [
                    name,
                    *sizes,
                    millions(theirs["instructions"]),
                    millions(ours["instructions"]),
                    share,
                ]
            )
            self.numbers[f"share-{name}"] = share
        self.tables["compilers"] = rows

        rows = [
            [
                "Program",
                "Words: BESM-6",
                "ZAM-41",
                "Instructions, millions: BESM-6",
                "ZAM-41",
                "Ratio",
            ]
        ]
        factors = []
        for name, pair in self.data["machines"].items():
            besm6, zam41 = pair["besm6"], pair["zam41"]
            factors.append(zam41["instructions"] / besm6["instructions"])
            counts = [millions(besm6["instructions"]), millions(zam41["instructions"])]
            rows.append(
                [name, str(besm6["words"]), str(zam41["words"]), *counts, figure(factors[-1])]
            )
        self.tables["machines"] = rows
        self.numbers |= {"zam-least": figure(min(factors)), "zam-most": figure(max(factors))}

    def add_batches(self) -> None:
        turns, long = self.data["batches"]["turns"], self.data["batches"]["long"]
        self.numbers |= {
            "batch-gain": str(
                estimate(one["wall_seconds"] / two["wall_seconds"] for one, two in turns)
            ),
            "batch-jobs": f"{turns[0][1]['jobs']:,}",
            "batch-peak": f"{max(two['peak_bytes'] for _, two in turns) / 2**20:.0f}",
            "batch-long-jobs": f"{long['jobs']:,}",
            "batch-long-peak": f"{long['peak_bytes'] / 2**20:.0f}",
        }


def threshold_settings() -> dict[str, str]:
    return {f"threshold {each}": f"--warm-up 0 --threshold {each}" for each in THRESHOLDS} | {
        "default": JIT
    }


def stem(name: str) -> str:
    return PurePath(name).stem


def milliseconds(samples: Json) -> str:
    return figure(1000 * statistics.geometric_mean(walls(samples)))


def translated(samples: Json) -> str:
    shares = (run["translated_instructions"] / run["instructions"] for run in samples)
    return f"{statistics.fmean(shares):.0%}"
