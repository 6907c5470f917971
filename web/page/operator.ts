// Carries out the user's commands on a run, and keeps every pane in step with it.

import type { MachineCode } from "./code.ts";
import { SwitchedOff } from "./computer.ts";
import { type Command, type Controls, FORWARDS } from "./controls.ts";
import type { Desk } from "./desk.ts";
import { byId, messageOf, spellCount } from "./dom.ts";
import type { Editor } from "./editor.ts";
import { Lamps } from "./lamps.ts";
import { Paper } from "./paper.ts";
import { draftOf } from "./program.ts";
import type { Move, Progress, Status, View } from "./protocol.ts";
import { Run } from "./run.ts";
import type { Tabs } from "./tabs.ts";
import type { Tapes } from "./tapes.ts";
import { Variables } from "./variables.ts";

export interface Panes {
  code: MachineCode;
  controls: Controls;
  desk: Desk;
  editor: Editor;
  tabs: Tabs;
  tapes: Tapes;
}

export class Operator {
  readonly #panes: Panes;
  readonly #paper = new Paper();
  readonly #lamps = new Lamps();
  readonly #variables = new Variables();
  #run: Run | undefined;
  /** The lines that the run has not been given yet. `null` is the end of the input. */
  #typed: (string | null)[] = [];
  #now = 0;
  #furthest = 0;

  constructor(panes: Panes) {
    this.#panes = panes;
    panes.controls.onCommand = (command) => this.#obey(command);
    panes.controls.onMoment = (to) => {
      if (panes.controls.phase !== "running") this.#attempt((run) => this.#move(run, { to }));
    };
    panes.editor.onBreakpoints = () => {
      // A run that is still loading takes the breakpoints when it is ready.
      this.#run?.setBreakpoints(panes.editor.breakpoints).catch(() => {});
    };
    this.#paper.onLine = (line) => {
      this.#typed.push(line);
      if (panes.controls.phase === "waiting") this.#attempt((run) => this.#move(run, null));
    };
  }

  get hasRun(): boolean {
    return this.#run !== undefined;
  }

  /** Drops the run, whose lines and variables would no longer be those of the editor. */
  reset(clearsPaper: boolean): void {
    const { code, controls, desk, editor } = this.#panes;
    this.#run?.discard();
    this.#run = undefined;
    this.#typed = [];
    this.#now = this.#furthest = 0;
    if (clearsPaper) this.#paper.clear();
    this.#paper.askForLine(false);
    this.#lamps.install(desk.program.machine);
    this.#variables.show([]);
    code.standAt(undefined);
    editor.standAt(null);
    controls.enter("idle");
    controls.showMoment(0, 0);
    controls.say("Ready.");
  }

  #obey(command: Command): void {
    if (command === "stop") {
      if (this.#panes.controls.phase === "running") this.#run?.stop();
      else this.#attempt((run) => this.#move(run, { to: this.#now }));
      return;
    }
    const isOver = this.#panes.controls.phase === "ended" && FORWARDS.includes(command);
    const isNew = command === "run" || !this.#run || isOver;
    if (isNew) {
      this.reset(true);
      this.#run = new Run();
    }
    const move = this.#moveOf(command);
    this.#attempt(async (run) => {
      if (!isNew || (await this.#load(run, command !== "run"))) await this.#move(run, move);
    });
  }

  #moveOf(command: Exclude<Command, "stop">): Move {
    if (command === "run") return "continue";
    if (command === "nextInstruction") return { to: this.#now + 1 };
    if (command === "previousInstruction") return { to: Math.max(this.#now - 1, 0) };
    return command;
  }

  /** Does some work on the run, and gives the run up if that fails. */
  #attempt(work: (run: Run) => Promise<void>): void {
    const run = this.#run;
    if (!run) return;
    this.#panes.controls.enter("running");
    work(run).catch((failure: unknown) => {
      if (run !== this.#run) return;
      this.reset(false);
      if (failure instanceof SwitchedOff) {
        this.#panes.controls.say("Stopped. The run had to be given up.");
      } else {
        this.#panes.controls.say("The run has failed.");
        this.#report(`error: ${messageOf(failure)}`, "error");
      }
    });
  }

  /** Tells whether the program has compiled. */
  async #load(run: Run, isStepped: boolean): Promise<boolean> {
    const { code, controls, desk, editor, tabs, tapes } = this.#panes;
    const { program } = desk;
    const isDebugged = isStepped || editor.breakpoints.length > 0;
    controls.say("Compiling…");
    if (!isDebugged) {
      tabs.choose("paper");
      byId("results", HTMLElement).scrollIntoView({ block: "nearest" });
    }
    const { problems, report, listing } = await run.load({
      draft: draftOf(program),
      input: program.input === "" ? null : program.input,
      isDebugged,
      tapes: await tapes.all(),
    });
    editor.showProblems(problems);
    code.show(listing, program.source);
    if (report) this.#report(report, problems.length > 0 ? "error" : "warning");
    if (problems.length > 0) {
      this.reset(false);
      controls.say(`The program has ${problems.length === 1 ? "an error" : "errors"}.`);
      return false;
    }
    await run.setBreakpoints(editor.breakpoints);
    return true;
  }

  /** Makes a move, and goes on with it for as long as the guest waits for a line that is here. */
  async #move(run: Run, move: Move | null): Promise<void> {
    for (const line of this.#typed.splice(0)) await run.type(line);
    for await (const progress of run.advance(move)) {
      if (run !== this.#run) return;
      this.#show(progress);
    }
    if (this.#panes.controls.phase === "waiting" && this.#typed.length > 0) {
      this.#panes.controls.enter("running");
      await this.#move(run, null);
    }
  }

  #show({ status, output, messages, view }: Progress): void {
    const { code, controls, editor, tabs } = this.#panes;
    const hasFailed = status.kind === "ended" && ["fault", "error"].includes(status.ending);
    // After a fault the debugger stands at the line to blame, and after any other end nowhere.
    const isOver = status.kind === "ended" && !(hasFailed && view.isInOwnCode);
    this.#now = view.instructions;
    this.#furthest = Math.max(this.#furthest, view.instructions);

    this.#paper.print(output);
    for (const message of messages) {
      this.#report(message, hasFailed && !message.startsWith("warning") ? "error" : "warning");
    }
    if (status.kind === "ended") this.#paper.showProducts(status.products);
    if (status.kind === "awaitingInput") tabs.choose("paper");
    // The line stays while the guest works out its answer, or a phone would hide its keyboard.
    if (status.kind !== "running") this.#paper.askForLine(status.kind === "awaitingInput");
    this.#lamps.show(view);
    this.#variables.show(isOver ? [] : view.calls);
    code.standAt(isOver ? undefined : view);
    editor.standAt(isOver ? null : view.line);
    controls.showMoment(this.#now, this.#furthest);
    controls.say(describe(status, view));
    controls.enter(PHASES[status.kind]);
  }

  /** The library's advice names options of the command, which the page has other means for. */
  #report(message: string, kind: "error" | "warning"): void {
    const advice = message
      .replace("name your copy with --tapes or BESM6_PATH", "add your copy under Tapes")
      .replace("try --dialect 1988", "try the language “Pascal of 1988”")
      .replace(/give --file (\S+)=PATH/, "add a file $1.txt under Tapes, which may be empty")
      .replace(/give --input (\d+)=FILE/, "add a file input$1.txt under Tapes");
    if (kind === "error") this.#panes.tabs.choose("paper");
    this.#paper.note(advice, kind);
  }
}

const PHASES = {
  running: "running",
  awaitingInput: "waiting",
  arrived: "stopped",
  breakpoint: "stopped",
  start: "stopped",
  ended: "ended",
} as const;

function describe(status: Status, { line }: View): string {
  const place = line === null ? "" : ` at line ${line}`;
  switch (status.kind) {
    case "running":
      return "Running…";
    case "awaitingInput":
      return "The program is waiting for a line of input.";
    case "arrived":
      return `Stopped${place}.`;
    case "breakpoint":
      return `Breakpoint${place}.`;
    case "start":
      return "This is the start of the run.";
    case "ended": {
      const end = { finished: "Finished", halted: "Halted" }[status.ending] ?? `Failed${place}`;
      return `${end} after ${spellCount(status.instructions)} instructions.`;
    }
  }
}
