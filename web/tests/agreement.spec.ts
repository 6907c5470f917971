// The page prints what the command prints, in the same number of instructions.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { examples, readProgram } from "../examples/catalogue.ts";
import { draftOf, LANGUAGES, type Program } from "../page/program.ts";
import { command, conformance, tapes } from "../tools/hosting.ts";
import { type Playground, runNatively, test } from "./playground.ts";

/** Runs the program that is on the page, on each machine that its language has. */
async function compare(playground: Playground, program: Program): Promise<void> {
  for (const machine of LANGUAGES[program.language].machines) {
    await playground.page.getByRole("combobox", { name: "Machine" }).selectOption(machine);
    const { output, instructions } = runNatively(command("debug"), { ...program, machine });
    const name = `${draftOf(program).name} on the ${machine}`;
    expect(await playground.run(), name).toEqual({ output, instructions });
  }
}

for (const example of examples) {
  test(`the example ${draftOf(example).name}`, async ({ playground }) => {
    if (example.language === "job") {
      test.skip(!conformance, "it needs the tapes, and BEZAM_CONFORMANCE is not set");
      await playground.addTapes(tapes);
    }
    await playground.choose(example.title);
    await compare(playground, example);
    await expect(playground.printed).not.toBeEmpty();
  });
}

// WebAssembly has addresses of 32 bits, so the compilers are tried on more than the examples.
for (const language of ["pascal", "algams", "algec", "eol"] as const) {
  test(`the conformance cases of ${language}`, async ({ playground }) => {
    test.skip(!conformance, "BEZAM_CONFORMANCE is not set");
    const folder = join(conformance ?? "", "cases", language);
    const names = readdirSync(folder).filter((name) =>
      name.endsWith(LANGUAGES[language].extension),
    );
    expect(names).not.toEqual([]);
    for (const name of names) {
      const program = readProgram(join(folder, name));
      await playground.open(name, program.source);
      if (program.input) {
        await playground.page.locator("summary").click();
        await playground.page.getByRole("textbox", { name: "Input" }).fill(program.input);
      }
      await compare(playground, program);
    }
  });
}
