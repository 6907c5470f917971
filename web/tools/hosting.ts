// What the tests and the measurement need of this host: a browser, a server and the command.

import { once } from "node:events";
import { existsSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { delimiter, join, resolve } from "node:path";

// The processes that run the tests inherit the port from the first one.
process.env.PLAYGROUND_PORT ??= String(await freePort());
const PORT = process.env.PLAYGROUND_PORT;

export const site = { command: `./serve ${PORT}`, url: `http://127.0.0.1:${PORT}/` };

export const targetFolder = resolve("..", process.env.CARGO_TARGET_DIR ?? "target");

/** The folder of outside material, which has the tapes. Relative paths start at the checkout. */
export const conformance =
  process.env.BEZAM_CONFORMANCE && resolve("..", process.env.BEZAM_CONFORMANCE);

export const tapeFolder = conformance && join(conformance, "besm6/tapes");

export const tapes = ["monsys.9", "librar.12", "librar.37"].flatMap((name) =>
  tapeFolder ? [join(tapeFolder, name)] : [],
);

/** The native command that the page is compared with. */
export function command(profile: "debug" | "release"): string {
  return resolve("..", process.env.BEZAM ?? join(targetFolder, profile, "bezam"));
}

export function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? paths.find((path) => existsSync(path));
  if (!found) throw new Error("there is no chromium on the PATH; install it, or set CHROMIUM");
  return found;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
