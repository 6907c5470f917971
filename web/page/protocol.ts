// The requests and replies of the WebAssembly module. `wasm/src/requests.rs` is their other side.

export type Machine = "Besm6" | "Zam41";

export interface Draft {
  /** The name of its file, whose extension tells the language. */
  name: string;
  source: string;
  machine: Machine;
  isOf1988: boolean;
}

/** The line counts from 1, and the column from 0. */
export interface Place {
  line: number;
  column: number;
}

export interface Problem {
  message: string;
  place: { start: Place; end: Place } | null;
}

export interface Instruction {
  position: number;
  address: string;
  octal: string;
  text: string;
  operand: string | null;
}

export interface Block {
  line: number;
  instructions: Instruction[];
}

export interface Compilation {
  problems: Problem[];
  report: string | null;
  listing: Block[];
}

export type Move =
  "continue" | "into" | "over" | "out" | "backToLine" | "backToBreakpoint" | { to: number };

export interface Product {
  name: string;
  bytes: number[];
}

export type Status =
  | { kind: "running" | "awaitingInput" | "arrived" | "breakpoint" | "start" }
  | { kind: "ended"; ending: string; instructions: number; products: Product[] };

export interface Call {
  routine: string;
  line: number | null;
  variables: [name: string, value: string][];
}

export interface View {
  instructions: number;
  position: number;
  line: number | null;
  isInOwnCode: boolean;
  registers: { name: string; bits: number }[];
  accumulator: string;
  nearby: Instruction[];
  calls: Call[];
}

export interface Progress {
  status: Status;
  output: string;
  messages: string[];
  view: View;
}

/** For each kind of request, its fields and its reply. */
export interface Exchanges {
  decode: [object, string];
  check: [{ draft: Draft }, Compilation];
  shelve: [{ name: string }, null];
  start: [{ draft: Draft; input: string | null; isDebugged: boolean }, Compilation];
  break: [{ lines: number[] }, null];
  type: [{ line: string | null }, null];
  advance: [{ move: Move | null; budget: number }, Progress];
}

/** What the page posts to a worker: first the module, and then requests. */
export type Letter = WebAssembly.Module | { request: string; attachment: Uint8Array };

export type Reply = { value: unknown } | { error: string };
