// Holds one instance of the WebAssembly module, and answers requests in the order in which they come.

import type { Letter, Reply } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  room(length: number): number;
  serve(): void;
  reply_start(): number;
  reply_length(): number;
}

let module: WebAssembly.Module;
let instance: Exports | undefined;

self.onmessage = ({ data }: MessageEvent<Letter>) => {
  if ("request" in data) {
    postMessage(answer(data.request, data.attachment));
  } else {
    module = data;
  }
};

function answer(request: string, attachment: Uint8Array): Reply {
  try {
    instance ??= new WebAssembly.Instance(module).exports as unknown as Exports;
    const head = new TextEncoder().encode(`${request}\n`);
    const start = instance.room(head.length + attachment.length) >>> 0;
    const memory = new Uint8Array(instance.memory.buffer);
    memory.set(head, start);
    memory.set(attachment, start + head.length);
    instance.serve();
    return JSON.parse(readMailbox(instance));
  } catch (failure) {
    // A trap leaves the instance in the middle of its work, so the next request gets a new one.
    const panic = instance && failure instanceof WebAssembly.RuntimeError && readMailbox(instance);
    instance = undefined;
    return { error: `the browser could not go on: ${panic || failure}` };
  }
}

function readMailbox({ memory, reply_start, reply_length }: Exports): string {
  const bytes = new Uint8Array(memory.buffer, reply_start() >>> 0, reply_length());
  return new TextDecoder().decode(bytes);
}
