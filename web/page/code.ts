// The machine code, beside the lines of the source that it came from.

import { byId, element, reveal } from "./dom.ts";
import type { Block, Instruction, View } from "./protocol.ts";

export class MachineCode {
  readonly #pane = byId("code", HTMLDivElement);
  readonly #listing = byId("listing", HTMLDivElement);
  readonly #nearby = byId("nearby", HTMLDivElement);
  /** The listing that is still to be drawn. A large one takes long, so it waits until it is seen. */
  #undrawn: { blocks: Block[]; source: string } | undefined;
  #view: View | undefined;

  show(blocks: Block[], source: string): void {
    this.#undrawn = { blocks, source };
    this.refresh();
  }

  standAt(view: View | undefined): void {
    this.#view = view;
    this.refresh();
  }

  /** Draws what has changed, if the pane can be seen. */
  refresh(): void {
    if (this.#pane.hidden) return;
    if (this.#undrawn) {
      const lines = this.#undrawn.source.split("\n");
      const draw = ({ line, instructions }: Block) =>
        block(line, lines[line - 1] ?? "", instructions);
      this.#listing.replaceChildren(...this.#undrawn.blocks.map(draw));
      this.#undrawn = undefined;
    }
    const view = this.#view;
    const isElsewhere = view !== undefined && !view.isInOwnCode && view.nearby.length > 0;
    const title = "The next instruction is in the run-time library or the monitor.";
    this.#nearby.replaceChildren(...(isElsewhere ? [block(null, title, view.nearby)] : []));

    // Overlays share their addresses, so an instruction is known by its line too.
    const line = isElsewhere ? "#nearby" : `[data-line="${view?.line}"]`;
    this.#mark("present", `${line} [data-position="${view?.position}"]`);
  }

  /** Picks out the code of the line that the editor's cursor is on. */
  follow(line: number): void {
    this.#mark("chosen", `[data-line="${line}"]`);
  }

  #mark(className: string, selector: string): void {
    this.#pane.querySelector(`.${className}`)?.classList.remove(className);
    const marked = this.#pane.querySelector<HTMLElement>(selector);
    marked?.classList.add(className);
    if (marked) reveal(this.#pane, marked);
  }
}

function block(line: number | null, text: string, instructions: Instruction[]): HTMLElement {
  const source = element(
    "div",
    "source",
    element("span", "number", `${line ?? ""}`),
    element("span", "", text.trim()),
  );
  const made = element(
    "div",
    "block",
    source,
    element("div", "instructions", ...instructions.map(row)),
  );
  if (line !== null) made.dataset.line = String(line);
  return made;
}

function row({ position, address, octal, text, operand }: Instruction): HTMLElement {
  // Madlen has the register before the first comma, and the operations should stand in a column.
  const aligned = text.replace(/^\d*(?=,)/, (register) => register.padStart(2));
  const made = element(
    "div",
    "instruction",
    element("span", "address", address),
    element("span", "octal", octal),
    element("span", "", aligned, element("span", "operand", operand ?? "")),
  );
  made.dataset.position = String(position);
  return made;
}
