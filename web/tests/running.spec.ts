// Input, output, Stop and tapes.

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { readProgram } from "../examples/catalogue.ts";
import { command, conformance, tapes } from "../tools/hosting.ts";
import { runNatively, test } from "./playground.ts";

test("a dialogue shows each question before it waits for the answer", async ({
  playground,
  page,
}) => {
  await playground.choose("A game of matches");
  await playground.move("Run");
  for (const [left, taken] of [
    [18, 2],
    [15, 3],
    [11, 3],
    [7, 3],
    [3, 3],
  ]) {
    await expect(playground.printed).toContainText(`THERE ARE ${left}.`);
    await expect(page.getByLabel("A line for the program")).toBeFocused();
    await page.keyboard.type(`${taken}\n`);
    await playground.settle();
  }
  const program = { ...readProgram("examples/matches.pas"), input: "2\n3\n3\n3\n3\n" };
  await expect(playground.printed).toContainText("YOU WIN.");
  await expect(page.locator("#printed kbd")).toHaveText(["2", "3", "3", "3", "3"]);
  expect(await playground.instructions()).toBe(runNatively(command("debug"), program).instructions);
});

test("a plot is a picture, and is the file that the command writes", async ({
  playground,
  page,
}) => {
  await playground.choose("Hilbert's curve on the plotter");
  await playground.run();
  const picture = page.getByRole("img", { name: "The plot calcomp.svg" });
  await expect(picture).toHaveJSProperty("naturalWidth", 373);
  const [saved] = await Promise.all([
    page.waitForEvent("download"),
    playground.press("Save calcomp.svg"),
  ]);
  const { plot } = runNatively(command("debug"), readProgram("examples/hilbert.pas"));
  expect(readFileSync(await saved.path(), "utf8")).toBe(plot);
});

for (const [manner, statement] of [
  ["silent", "i := 1 - i"],
  ["printing", "writeln(i:60)"],
]) {
  test(`Stop ends a ${manner} loop`, async ({ playground, page }) => {
    await playground.open(
      "loop.pas",
      `var i: integer; begin i := 0; while i < 2 do ${statement} end.`,
    );
    await playground.press("Run");
    await expect.poll(() => playground.instructions()).toBeGreaterThan(1_000_000);
    if (manner === "printing") await expect(page.locator("#torn-off")).toBeVisible();
    await playground.move("Stop");
    await expect(playground.status).toContainText("Stopped");
    expect((await playground.printed.textContent())?.length).toBeLessThan(1_000_000);

    await playground.choose("The sieve of Eratosthenes");
    expect((await playground.run()).output).toContain("46 PRIMES");
  });
}

test("Stop ends a worker that does not answer", async ({ playground, page, context }) => {
  await context.route("**/worker.js", (route) =>
    route.fulfill({ contentType: "text/javascript", body: "for (;;);" }),
  );
  await playground.press("Run");
  await playground.move("Stop");
  await expect(playground.status).toContainText("given up");
  await page.context().unrouteAll();
  expect((await playground.run()).output).toContain("46 PRIMES");
});

test("a guest's text is only text", async ({ playground, page }) => {
  const markup = "<B>BOLD</B><HR>";
  await playground.open(
    "<i>.pas",
    `var s: packed array [1..15] of char; i: integer;
     begin s := '${markup}'; writeln(s); i := 0; writeln('${markup}', 1 div i) end.`,
  );
  await playground.run();
  await expect(playground.printed).toContainText(markup);
  await expect(page.locator("#messages")).toContainText("<i>.pas:2: run-time error");
  await expect(playground.variable("s")).toContainText("'<'");
  await page.getByRole("tab", { name: "Machine code" }).click();
  await expect(page.locator("#listing")).toContainText(markup);
  await expect(page.locator("#results, #variables").locator("b, i, hr")).toHaveCount(0);
});

test("the deepest nesting that the compilers take does not exhaust the stack", async ({
  playground,
}) => {
  const sum = `${"(1 + ".repeat(60)}i${")".repeat(60)}`;
  await playground.open("deep.pas", `var i: integer; begin i := 1; writeln(${sum}:1) end.`);
  expect((await playground.run()).output).toBe("61\n");
  await playground.open(
    "deeper.pas",
    `begin writeln(${"(".repeat(5000)}1${")".repeat(5000)}) end.`,
  );
  await playground.run();
  await expect(playground.page.locator("#messages")).toContainText("200");
});

test("a job names the tape that it lacks", async ({ playground, page }) => {
  await playground.choose("Fortran under the monitor");
  await playground.run();
  await expect(page.locator("#messages")).toContainText("monsys.9");
});

test("dropped tapes are kept until they are removed", async ({ playground, page }) => {
  test.skip(!conformance, "it needs the tapes, and BEZAM_CONFORMANCE is not set");
  const files = tapes.map(
    (path) => [path.replace(/.*\//, ""), readFileSync(path, "base64")] as const,
  );
  const dataTransfer = await page.evaluateHandle((files) => {
    const dragged = new DataTransfer();
    for (const [name, base64] of files) {
      dragged.items.add(
        new File([Uint8Array.from(atob(base64), (sign) => sign.charCodeAt(0))], name),
      );
    }
    return dragged;
  }, files);
  await playground.source.dispatchEvent("drop", { dataTransfer });
  await expect(page.locator("#shelf li")).toHaveCount(3);

  await page.reload();
  await playground.choose("Fortran under the monitor");
  expect((await playground.run()).output).toContain("30  0.50000000");

  await page.getByRole("tab", { name: "Tapes" }).click();
  await playground.press("Remove monsys.9");
  await expect(page.locator("#shelf li")).toHaveCount(2);
  await page.reload();
  await expect(page.locator("#shelf li")).toHaveCount(2);
});
