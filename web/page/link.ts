// A link carries its program in the fragment, which a browser never sends to the server.

import { type Program, parseProgram } from "./program.ts";

/** The digit is the version of the format: JSON, deflated, in the base64 of URLs. */
const PREFIX = "#program1=";
/** The compilers take 8 MiB of source, so a link that unpacks to far more is of no use. */
const MAX_BYTES = 16 << 20;

export async function fragmentOf(program: Program): Promise<string> {
  const json = new Blob([JSON.stringify(program)]).stream();
  const packed = await new Response(
    json.pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  const base64 = btoa(
    Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""),
  );
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Gives nothing if the fragment is not meant to hold a program, and fails if it is damaged. */
export async function programInFragment(fragment: string): Promise<Program | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  const base64 = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
  const packed = new Blob([Uint8Array.from(atob(base64), (sign) => sign.charCodeAt(0))]);
  let length = 0;
  const bound = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      length += chunk.length;
      if (length > MAX_BYTES) throw new Error("the program is too long");
      next.enqueue(chunk);
    },
  });
  const json = packed.stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bound);
  return parseProgram(await new Response(json).text());
}
