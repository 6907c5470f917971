// The examples that the page offers. Most are the command's own, from the folder above.

import { existsSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { type Example, programOfFile } from "../page/program.ts";

const TITLES = {
  "../../examples/primes.pas": "The sieve of Eratosthenes",
  "../../examples/roots.pas": "Quadratic equations, in Russian",
  "hilbert.pas": "Hilbert's curve on the plotter",
  "matches.pas": "A game of matches",
  "../../examples/debugging/sort.pas": "A sort with a bug to find",
  "../../examples/integral.algams": "Integrals by Simpson's rule",
  "../../examples/payroll.algec": "A payroll",
  "../../examples/frequency.eol": "Counting words",
  "../../examples/translator.eol": "A small compiler, in Polish",
  "../../examples/hello.madlen": "Hello from the BESM-6",
  "../../examples/hello.msas": "Hello from the ZAM-41",
  "sines.dub": "Fortran under the monitor",
};

/** Reads a source with its input, which is the file of the same name that ends in `.input`. */
export function readProgram(path: string): Omit<Example, "title"> {
  const program = programOfFile(basename(path), readFileSync(path, "utf8"));
  if (!program) throw new Error(`${path} is in none of the languages`);
  const input = path.replace(/\.\w+$/, ".input");
  return { ...program, input: existsSync(input) ? readFileSync(input, "utf8") : "" };
}

export const examples: Example[] = Object.entries(TITLES).map(([file, title]) => ({
  ...readProgram(fileURLToPath(new URL(file, import.meta.url))),
  title,
}));
