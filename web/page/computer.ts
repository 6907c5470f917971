// The page's side of a worker.

import type { Exchanges, Letter, Reply } from "./protocol.ts";

let compiledModule: Promise<WebAssembly.Module> | undefined;

/** The module is fetched and compiled once, and every worker shares its code. */
function loadModule(): Promise<WebAssembly.Module> {
  compiledModule ??= (async () => {
    const response = await fetch("bezam.wasm");
    if (!response.ok) throw new Error(`bezam.wasm could not be fetched (${response.status})`);
    return WebAssembly.compile(await response.arrayBuffer());
  })().catch((failure: unknown) => {
    compiledModule = undefined;
    if (!(failure instanceof WebAssembly.CompileError)) throw failure;
    throw new Error("this browser is too old: bezam needs Chrome 125, Firefox 121 or Safari 17.5");
  });
  return compiledModule;
}

/** A request fails with this if its computer has been switched off. */
export class SwitchedOff extends Error {}

/** The compilers and a machine, on a thread of their own. */
export class Computer {
  readonly #worker = new Worker("worker.js");
  readonly #ready = loadModule().then((module) => this.#post(module));
  readonly #waiting: { resolve(reply: Reply): void; reject(failure: Error): void }[] = [];
  #failure: Error | undefined;

  constructor() {
    this.#worker.onmessage = ({ data }) => this.#waiting.shift()?.resolve(data);
    this.#worker.onerror = () => this.#fail(new Error("worker.js could not be started"));
  }

  async ask<Kind extends keyof Exchanges>(
    kind: Kind,
    fields: Exchanges[Kind][0],
    attachment: Uint8Array = new Uint8Array(),
  ): Promise<Exchanges[Kind][1]> {
    await this.#ready;
    if (this.#failure) throw this.#failure;
    // Half of a surrogate pair would be refused as JSON.
    const mend = (_: string, value: unknown) =>
      typeof value === "string" ? value.toWellFormed() : value;
    this.#post({ request: JSON.stringify({ kind, ...fields }, mend), attachment });
    const reply = await new Promise<Reply>((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
    });
    if ("error" in reply) throw new Error(reply.error);
    return reply.value as Exchanges[Kind][1];
  }

  /** Ends the worker at once, whatever it is doing. */
  switchOff(): void {
    this.#worker.terminate();
    this.#fail(new SwitchedOff());
  }

  #post(letter: Letter): void {
    this.#worker.postMessage(letter);
  }

  #fail(failure: Error): void {
    this.#failure = failure;
    for (const request of this.#waiting.splice(0)) request.reject(failure);
  }
}
