// The tabs that choose between the paper, the machine code and the tapes.

import { byId, moveByArrows } from "./dom.ts";

const PANES = ["paper", "code", "tapes"] as const;

export type Pane = (typeof PANES)[number];

export class Tabs {
  onChoice = () => {};

  constructor() {
    for (const pane of PANES) tabOf(pane).onfocus = tabOf(pane).onclick = () => this.choose(pane);
    moveByArrows(PANES.map(tabOf));
  }

  choose(chosen: Pane): void {
    for (const pane of PANES) {
      tabOf(pane).ariaSelected = String(pane === chosen);
      tabOf(pane).tabIndex = pane === chosen ? 0 : -1;
      byId(pane, HTMLDivElement).hidden = pane !== chosen;
    }
    this.onChoice();
  }
}

function tabOf(pane: Pane): HTMLButtonElement {
  return byId(`${pane}-tab`, HTMLButtonElement);
}
