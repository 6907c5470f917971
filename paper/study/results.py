"""Turns raw data into every number and table that the paper and the docs show."""

import statistics
from pathlib import PurePath

from .estimates import Estimate, estimate, figure, millions, ratio, walls
from .experiments import COMPUTE_JOBS, ENGINES, FIRST, INTERP, JIT, LATER, PAGES, THRESHOLDS
from .host import Json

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
        self.add_costs()
        self.add_library()
        self.add_unix()
        self.add_kernels()
        self.add_switches()
        self.add_thresholds()
        self.add_rewriting()
        self.add_campaign()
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
        compute = compute_jobs(jobs)
        heading = ["Job", "Instructions, millions", "dubna, ms", "interp"]
        rows = [[*heading, "jit, first run", "jit, later runs", "Translated, first", "later"]]
        for name, job in jobs.items():
            speeds = [str(ratio([job], PEER, engine)) for engine in ENGINES]
            count = millions(job[FIRST][0]["instructions"])
            shares = [translated(job[FIRST]), translated(job[LATER])]
            rows.append([stem(name), count, milliseconds(job[PEER]), *speeds, *shares])
        means = [str(ratio(compute, PEER, engine)) for engine in ENGINES]
        rows.insert(1 + len(compute), ["their geometric mean", "", "", *means, "", ""])
        self.tables["jobs"] = rows
        for run in (FIRST, LATER):
            speeds_of_jit = [ratio([job], PEER, run).mean for job in compute]
            self.numbers |= {
                f"jobs-{run}": figure(ratio(compute, PEER, run).mean),
                f"jobs-{run}-interval": str(ratio(compute, PEER, run)),
                f"jobs-{run}-processor": figure(ratio(compute, PEER, run, "cpu_seconds").mean),
                f"jobs-{run}-least": figure(min(speeds_of_jit)),
                f"jobs-{run}-most": figure(max(speeds_of_jit)),
                f"compile-{run}": figure(ratio([jobs["compile.dub"]], PEER, run).mean),
                f"compile-{run}-translated": translated(jobs["compile.dub"][run]),
                f"one-line-{run}": figure(ratio([jobs["one-line.dub"]], PEER, run).mean),
            }
        peak = max(run["peak_bytes"] for job in jobs.values() for run in job[FIRST] + job[LATER])
        spread = max(max(walls(job[PEER])) / min(walls(job[PEER])) for job in compute)
        self.numbers |= {
            "jobs-interp": figure(ratio(compute, PEER, INTERP).mean),
            "jobs-rounds": str(len(compute[0][FIRST])),
            "one-line-rounds": str(len(jobs["one-line.dub"][FIRST])),
            "jobs-peak": f"{peak / 2**20:.0f}",
            "noise": f"{spread - 1:.0%}",
        }

    def add_costs(self) -> None:
        """The same speed-ups, when the second core is counted or is taken away."""
        views = {
            "wall time, two cores": (self.data["jobs"], "wall_seconds"),
            "processor time, two cores": (self.data["jobs"], "cpu_seconds"),
            "wall time, one core": (self.data["one-core"], "wall_seconds"),
        }
        rows = [
            [
                "Speed-up in",
                "Five jobs, first run",
                "later runs",
                "compile, first run",
                "later runs",
            ]
        ]
        for name, (jobs, clock) in views.items():
            groups = (compute_jobs(jobs), [jobs["compile.dub"]])
            speeds = (ratio(group, PEER, run, clock) for group in groups for run in (FIRST, LATER))
            rows.append([name, *map(str, speeds)])
        self.tables["costs"] = rows

    def add_library(self) -> None:
        tests = self.data["library"]
        peer_times = tests[PEER][0]["parts"]
        longest = sorted(range(len(peer_times)), key=peer_times.__getitem__)[-10:]

        def of_longest(sample: Json) -> int:
            return sum(sample["parts"][index] for index in longest)

        rounds = zip(tests[PEER], tests[FIRST], strict=True)
        self.numbers |= {
            "library-tests": str(len(peer_times)),
            "library-peer-seconds": figure(statistics.geometric_mean(walls(tests[PEER]))),
            "library": str(ratio([tests], PEER, FIRST)),
            "library-mean": figure(ratio([tests], PEER, FIRST).mean),
            "library-processor": figure(ratio([tests], PEER, FIRST, "cpu_seconds").mean),
            "library-longest": str(estimate(of_longest(a) / of_longest(b) for a, b in rounds)),
        }

    def add_unix(self) -> None:
        workloads, ours = self.data["unix"], ["interp", "jit", "later"]
        compute = [samples for name, samples in workloads.items() if name != "boot"]
        heading = ["Work", "Instructions, millions", "SIMH, ms", "interp", "jit, no cache"]
        rows = [[*heading, "jit, later runs", "Translated, no cache"]]
        for name, samples in workloads.items():
            speeds = [str(ratio([samples], "simh", engine)) for engine in ours]
            count, time = millions(samples["jit"][0]["instructions"]), milliseconds(samples["simh"])
            rows.append([name, count, time, *speeds, translated(samples["jit"])])
        means = [ratio(compute, "simh", engine) for engine in ours]
        rows.append(["geometric mean, without boot", "", "", *map(str, means), ""])
        self.tables["unix"] = rows
        for engine, mean in zip(ours, means, strict=True):
            self.numbers[f"unix-{engine}"] = figure(mean.mean)
        runs = [run for samples in workloads.values() for engine in ours for run in samples[engine]]
        self.numbers["unix-peak"] = f"{max(run['peak_bytes'] for run in runs) / 2**20:.0f}"

    def add_kernels(self) -> None:
        kernels = self.data["kernels"]
        heading = ["Kernel", "Instructions, millions", "interp, ms", "jit, first run, ms"]
        rows = [[*heading, "later runs, ms", "Native over first run", "over later runs"]]
        for name, kernel in kernels.items():
            times = [milliseconds(kernel[engine]) for engine in ENGINES]
            native = [
                str(ratio([kernel], run, "native")) if "native" in kernel else ""
                for run in (FIRST, LATER)
            ]
            rows.append([name, millions(kernel[FIRST][0]["instructions"]), *times, *native])
        self.tables["kernels"] = rows
        distances = [
            ratio([kernel], FIRST, "native").mean
            for kernel in kernels.values()
            if "native" in kernel
        ]
        long = [kernel for name, kernel in kernels.items() if stem(name) != "one-line"]
        gains = [ratio([kernel], INTERP, FIRST).mean for kernel in long]
        self.numbers |= {
            "native-least": f"{min(distances):.0f}",
            "native-most": f"{max(distances):.0f}",
            "kernels-least": figure(min(gains)),
            "kernels-most": figure(max(gains)),
            "kernels-rounds": str(len(long[0][FIRST])),
            "one-line-ms": milliseconds(kernels["one-line.pas"][FIRST]),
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

    def add_campaign(self) -> None:
        tallies = self.data["campaign"]
        rows = [["Target", "Seconds", "Cases", "Instructions, millions", "Of them in host code"]]
        for name, tally in tallies.items():
            counts = (tally[key] for key in ("instructions", "translated"))
            shown = [millions(count) if count else "" for count in counts]
            rows.append([name, str(tally["seconds"]), f"{tally['executions']:,}", *shown])
        self.tables["campaign"] = rows
        self.numbers |= {
            "campaign-translated": millions(sum(each["translated"] for each in tallies.values())),
            "campaign-loaded": f"{sum(each['loaded'] for each in tallies.values()):,}",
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
        rows = [["Program", "Instructions, millions: historical", "ours", "Ours over theirs"]]
        shares: dict[str, list[float]] = {}
        for name, pair in self.data["compilers"].items():
            share = pair["ours"] / pair["theirs"]
            shares.setdefault(PurePath(name).suffix[1:], []).append(share)
            rows.append([name, millions(pair["theirs"]), millions(pair["ours"]), f"{share:.0%}"])
        self.tables["compilers"] = rows
        for language, values in shares.items():
            self.numbers[f"share-{language}"] = f"{statistics.geometric_mean(values):.0%}"

        rows = [["Program", "Instructions, millions: BESM-6", "ZAM-41", "Ratio"]]
        factors = []
        for name, pair in self.data["machines"].items():
            factors.append(pair["zam41"] / pair["besm6"])
            rows.append(
                [name, millions(pair["besm6"]), millions(pair["zam41"]), figure(factors[-1])]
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


def compute_jobs(jobs: Json) -> list[Json]:
    return [jobs[name] for name in COMPUTE_JOBS if name in jobs]


def stem(name: str) -> str:
    return PurePath(name).stem


def milliseconds(samples: Json) -> str:
    return figure(1000 * statistics.geometric_mean(walls(samples)))


def translated(samples: Json) -> str:
    shares = (run["translated_instructions"] / run["instructions"] for run in samples)
    return f"{statistics.fmean(shares):.0%}"
