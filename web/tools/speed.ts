// Times the page beside the native interpreter, in alternating runs: `npm run speed`.
//
// The page is timed from the click on Run to its last line, and the command as a whole process.

import { readProgram } from "../examples/catalogue.ts";
import { draftOf } from "../page/program.ts";
import { runNatively, test } from "../tests/playground.ts";
import { command, tapes } from "./hosting.ts";

const ROUNDS = 3;
/** Each takes about a second natively, so that the start of a worker counts for little. */
const WORKLOADS = [
  "kernels/integers.pas",
  "kernels/reals.pas",
  "kernels/ledger.algec",
  "kernels/lists.eol",
  "decks/nbody.dub",
];

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

for (const workload of WORKLOADS) {
  test(workload, async ({ playground, page }) => {
    const program = readProgram(`../benches/${workload}`);
    if (program.language === "job") {
      test.skip(tapes.length === 0, "it needs the tapes, and BEZAM_CONFORMANCE is not set");
      await playground.addTapes(tapes);
    }
    await playground.open(draftOf(program).name, program.source);
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      const start = performance.now();
      const { instructions } = runNatively(command("release"), program);
      const native = instructions / (performance.now() - start);
      const milliseconds = await page.evaluate(timeRun);
      rounds.push({ native, browser: (await playground.instructions()) / milliseconds });
    }
    const speed = median(rounds.map(({ browser }) => browser));
    const share = median(rounds.map(({ native, browser }) => browser / native));
    console.log(
      `${workload}: ${(speed / 1000).toFixed(0)} million instructions a second, ` +
        `${share.toFixed(2)} of the native speed`,
    );
  });
}

/** This runs in the page, so that the driver's own delays are not counted. */
function timeRun(): Promise<number> {
  const [start, status] = [performance.now(), document.getElementById("status") as HTMLElement];
  document.getElementById("run")?.click();
  return new Promise((resolve) => {
    new MutationObserver(() => {
      if (status.dataset.phase !== "running") resolve(performance.now() - start);
    }).observe(status, { attributes: true });
  });
}
