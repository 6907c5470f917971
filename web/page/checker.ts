// Compiles the program in the background whenever the typing pauses.

import { Computer, SwitchedOff } from "./computer.ts";
import { messageOf } from "./dom.ts";
import type { Compilation, Draft } from "./protocol.ts";

const PAUSE_MILLISECONDS = 400;

export class Checker {
  #computer = new Computer();
  #isBusy = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** Calls `show` with the result, unless another check is asked for before that. */
  check(draft: Draft, isUrgent: boolean, show: (compilation: Compilation) => void): void {
    clearTimeout(this.#timer);
    if (this.#isBusy) {
      this.#computer.switchOff();
      [this.#computer, this.#isBusy] = [new Computer(), false];
    }
    this.#timer = setTimeout(() => this.#compile(draft, show), isUrgent ? 0 : PAUSE_MILLISECONDS);
  }

  async #compile(draft: Draft, show: (compilation: Compilation) => void): Promise<void> {
    let compilation: Compilation;
    this.#isBusy = true;
    try {
      compilation = await this.#computer.ask("check", { draft });
    } catch (failure) {
      if (failure instanceof SwitchedOff) return;
      const problems = [{ message: messageOf(failure), place: null }];
      compilation = { problems, report: null, listing: [] };
    }
    this.#isBusy = false;
    show(compilation);
  }
}
