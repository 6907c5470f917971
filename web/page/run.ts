// One run of a program. The page asks for each slice of it, so a guest never outruns the display.

import { Computer } from "./computer.ts";
import type { Compilation, Draft, Move, Progress } from "./protocol.ts";

/** A slice is sized to take about this long. */
const SLICE_MILLISECONDS = 40;
const FIRST_BUDGET = 100_000;
/** A worker that has not ended its slice this long after Stop is switched off. */
const PATIENCE_MILLISECONDS = 1000;

export interface Setting {
  draft: Draft;
  /** Without it, the user types as the guest asks. */
  input: string | null;
  isDebugged: boolean;
  tapes: Map<string, Uint8Array>;
}

export class Run {
  readonly #computer = new Computer();
  #deadline: ReturnType<typeof setTimeout> | undefined;

  /** Compiles the program, and loads it if it has no errors. */
  async load({ tapes, ...program }: Setting): Promise<Compilation> {
    for (const [name, bytes] of tapes) await this.#computer.ask("shelve", { name }, bytes);
    return this.#computer.ask("start", program);
  }

  async setBreakpoints(lines: number[]): Promise<void> {
    await this.#computer.ask("break", { lines });
  }

  /** Gives the guest a line, or with `null` the end of its input. */
  async type(line: string | null): Promise<void> {
    await this.#computer.ask("type", { line });
  }

  /** Makes a move, or with `null` goes on with the last one, and yields after each slice. */
  async *advance(move: Move | null): AsyncGenerator<Progress> {
    let budget = FIRST_BUDGET;
    const slice = async (next: Move | null) => {
      const start = performance.now();
      const progress = await this.#computer.ask("advance", { move: next, budget });
      const factor = SLICE_MILLISECONDS / Math.max(performance.now() - start, 1);
      budget = Math.max(Math.round(budget * Math.min(factor, 4)), FIRST_BUDGET);
      return progress;
    };
    try {
      let progress = await slice(move);
      while (progress.status.kind === "running") {
        // Going to the present moment changes nothing, and tells all about the place.
        const here = { to: progress.view.instructions };
        // The worker gets on with the next slice while the page shows this one.
        const next = slice(this.#deadline === undefined ? null : here);
        yield progress;
        progress = await next;
      }
      yield progress;
    } finally {
      clearTimeout(this.#deadline);
      this.#deadline = undefined;
    }
  }

  /** Ends the move that is under way. If the worker does not answer in time, the run is lost. */
  stop(): void {
    this.#deadline ??= setTimeout(() => this.discard(), PATIENCE_MILLISECONDS);
  }

  discard(): void {
    this.#computer.switchOff();
  }
}
