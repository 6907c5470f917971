// The buttons that run and step, their keys, the timeline, and the line that says how things stand.

import { byId, spellCount } from "./dom.ts";

const COMMANDS = {
  run: "Ctrl+Enter",
  stop: "Ctrl+.",
  backToBreakpoint: "Shift+F4",
  backToLine: "Shift+F7",
  over: "F8",
  into: "F7",
  out: "Shift+F8",
  continue: "F4",
  previousInstruction: "Shift+F10",
  nextInstruction: "F10",
};

export type Command = keyof typeof COMMANDS;

/** What the run is doing. It is `stopped` wherever it can go on, and `idle` if there is none. */
export type Phase = "idle" | "running" | "waiting" | "stopped" | "ended";

/** These start a new run if there is none that could go on. */
export const FORWARDS: Command[] = ["over", "into", "nextInstruction"];
const BACKWARDS: Command[] = ["backToBreakpoint", "backToLine", "previousInstruction"];

const AVAILABLE: Record<Phase, Command[]> = {
  idle: ["run", ...FORWARDS],
  running: ["run", "stop"],
  waiting: ["run", "stop", ...BACKWARDS],
  stopped: ["run", "continue", "out", ...FORWARDS, ...BACKWARDS],
  ended: ["run", ...FORWARDS, ...BACKWARDS],
};

export class Controls {
  onCommand = (_command: Command) => {};
  onMoment = (_instructions: number) => {};

  readonly #status = byId("status", HTMLParagraphElement);
  readonly #count = byId("count", HTMLSpanElement);
  readonly #timeline = byId("timeline", HTMLInputElement);
  #phase: Phase = "idle";

  constructor() {
    for (const [command, key] of Object.entries(COMMANDS) as [Command, string][]) {
      const button = byId(command, HTMLButtonElement);
      button.title += ` (${key})`;
      button.ariaKeyShortcuts = key.replace("Ctrl", "Control");
      button.onclick = () => this.#give(command);
    }
    // The keys are taken on the way down, before the editor can give them another meaning.
    addEventListener("keydown", (event) => this.#press(event), { capture: true });
    this.#timeline.onchange = () => this.onMoment(this.#timeline.valueAsNumber);
    this.enter("idle");
  }

  get phase(): Phase {
    return this.#phase;
  }

  /** A button that is not available keeps the focus, which `disabled` would take from it. */
  enter(phase: Phase): void {
    this.#phase = phase;
    this.#status.dataset.phase = phase;
    for (const command of Object.keys(COMMANDS) as Command[]) {
      byId(command, HTMLButtonElement).ariaDisabled = String(!AVAILABLE[phase].includes(command));
    }
    this.#timeline.disabled = phase === "idle";
  }

  say(text: string): void {
    if (this.#status.textContent !== text) this.#status.textContent = text;
  }

  /** Shows the present moment, among all that the run has come to. */
  showMoment(now: number, furthest: number): void {
    this.#timeline.max = String(furthest);
    this.#timeline.value = String(now);
    this.#count.textContent = spellCount(now);
  }

  #press(event: KeyboardEvent): void {
    const held = [
      (event.ctrlKey || event.metaKey) && "Ctrl",
      event.altKey && "Alt",
      event.shiftKey && "Shift",
    ];
    const key = [...held.filter(Boolean), event.key].join("+");
    const command = (Object.keys(COMMANDS) as Command[]).find((name) => COMMANDS[name] === key);
    if (!command) return;
    event.preventDefault();
    event.stopPropagation();
    this.#give(command);
  }

  #give(command: Command): void {
    if (AVAILABLE[this.#phase].includes(command)) this.onCommand(command);
  }
}
