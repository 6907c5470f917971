// The calls that are under way, with their variables.

import { byId, element } from "./dom.ts";
import type { Call } from "./protocol.ts";

export class Variables {
  readonly #pane = byId("calls", HTMLDivElement);
  /** The values at the last stop, so that a change can be picked out. */
  #before = new Map<string, string>();

  show(calls: Call[]): void {
    const now = new Map<string, string>();
    const draw = ({ routine, line, variables }: Call, index: number) => {
      const list = element("dl", "");
      for (const [name, value] of variables) {
        const key = `${calls.length - index} ${routine} ${name}`;
        const hasChanged = (this.#before.get(key) ?? value) !== value;
        now.set(key, value);
        list.append(
          element(
            "div",
            "",
            element("dt", "", name),
            element("dd", hasChanged ? "changed" : "", value),
          ),
        );
      }
      return [element("h3", "", line === null ? routine : `${routine}, line ${line}`), list];
    };
    this.#pane.replaceChildren(...calls.flatMap(draw));
    this.#before = now;
  }
}
