// The page as a user works it, and the command that it must agree with.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { draftOf, type Program } from "../page/program.ts";
import { site, tapeFolder } from "../tools/hosting.ts";

export interface Result {
  output: string;
  instructions: number;
}

export class Playground {
  readonly status: Locator;
  readonly printed: Locator;
  readonly source: Locator;

  constructor(readonly page: Page) {
    this.status = page.getByRole("status");
    this.printed = page.locator("#printed");
    this.source = page.getByRole("textbox", { name: "Source" });
  }

  async press(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  async choose(title: string): Promise<void> {
    await this.page.getByRole("combobox", { name: "Program" }).selectOption({ label: title });
  }

  /** Opens a source as a file, and waits until it is on the page. */
  async open(name: string, content: string | Buffer): Promise<void> {
    await this.choose("Hello from the ZAM-41");
    const file = { name, mimeType: "", buffer: Buffer.from(content) };
    await this.page.locator("#picker").setInputFiles(file);
    await expect(this.page.locator("#example option:checked")).toHaveText(name);
  }

  async addTapes(paths: string[]): Promise<void> {
    await this.page.locator("#picker").setInputFiles(paths);
    await expect(this.page.locator("#shelf li")).toHaveCount(paths.length);
  }

  /** Presses a button, and waits until the move that it starts is over. */
  async move(name: string): Promise<void> {
    await this.press(name);
    await this.settle();
  }

  async settle(): Promise<void> {
    await this.page.waitForSelector('#status:not([data-phase="running"])');
  }

  /** Runs the program to its end. If it asks for input, it is told that there is none. */
  async run(): Promise<Result> {
    await this.move("Run");
    if ((await this.status.getAttribute("data-phase")) === "waiting") await this.move("End input");
    const count = /after ([\d,]+) instructions/.exec(await this.status.innerText())?.[1] ?? "0";
    const output = (await this.printed.textContent()) ?? "";
    return { output, instructions: Number(count.replaceAll(",", "")) };
  }

  async instructions(): Promise<number> {
    return Number((await this.page.locator("#count").innerText()).replaceAll(",", ""));
  }

  variable(name: string): Locator {
    return this.page.locator(`#calls dt:text-is("${name}") + dd`).first();
  }
}

/** Every test also fails on an error of the page, and on a request to another host. */
export const test = base.extend<{ playground: Playground }>({
  playground: async ({ page, context }, use) => {
    const troubles: string[] = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("console", (entry) => entry.type() === "error" && troubles.push(entry.text()));
    context.on("request", (request) => {
      const url = request.url().replace(/^blob:/, "");
      if (!url.startsWith(site.url) && !url.startsWith("data:")) troubles.push(url);
    });
    await page.goto("/");
    await use(new Playground(page));
    expect(troubles).toEqual([]);
  },
});

/** Runs a program with the command, in a folder of its own. */
export function runNatively(bezam: string, program: Program): Result & { plot: string } {
  const [folder, { name }] = [mkdtempSync(join(tmpdir(), "bezam-")), draftOf(program)];
  const read = (file: string) => readFileSync(join(folder, file), "utf8");
  try {
    writeFileSync(join(folder, name), program.source);
    const options = ["--engine", "interp", "--stats", "stats.json"];
    options.push("--machine", program.machine.toLowerCase());
    if (tapeFolder) options.push("--tapes", tapeFolder);
    const { stdout, error } = spawnSync(bezam, ["run", name, ...options], {
      cwd: folder,
      input: program.input,
      encoding: "utf8",
    });
    if (stdout === null || stdout === undefined) throw error;
    return {
      // The paper shows a new page as a fold, and not as a character.
      output: stdout.replaceAll("\f", ""),
      instructions: JSON.parse(read("stats.json")).instructions,
      plot: existsSync(join(folder, "calcomp.svg")) ? read("calcomp.svg") : "",
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
