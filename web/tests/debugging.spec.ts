// Breakpoints, steps in both directions, variables, machine code and lamps.

import { expect } from "@playwright/test";
import { test } from "./playground.ts";

test("a run stops at a breakpoint, and goes back to it", async ({ playground, page }) => {
  await playground.choose("A sort with a bug to find");
  await page.locator(".cm-lineNumbers").getByText("8", { exact: true }).click();
  await playground.move("Run");
  await expect(playground.status).toHaveText("Breakpoint at line 8.");
  await expect(page.locator(".cm-line.present")).toHaveText("A := B;");
  await expect(page.locator("#calls h3")).toHaveText(["SWAP, line 8", "SORT, line 16"]);
  const first = await playground.instructions();

  await expect(playground.variable("A")).toHaveText("5");
  await playground.move("Step");
  await expect(playground.variable("A")).toHaveText("3");
  await playground.move("Step back");
  await expect(playground.variable("A")).toHaveText("5");
  expect(await playground.instructions()).toBe(first);

  await playground.move("Continue");
  expect(await playground.instructions()).toBeGreaterThan(first);
  await playground.move("Run back");
  expect(await playground.instructions()).toBe(first);
  await playground.move("Out");
  await expect(page.locator("#calls h3")).toHaveCount(1);
  await playground.move("Run back");
  await playground.move("Run back");
  await expect(playground.status).toHaveText("This is the start of the run.");
});

test("a step passes over a call that takes many slices", async ({ playground }) => {
  await playground.open(
    "long.pas",
    `var sum: integer;
     procedure add(n: integer); var i: integer;
     begin for i := 1 to n do sum := sum + 1; if n > 99999 then add(n div 2) end;
     begin sum := 0;
       add(200000);
       writeln(sum)
     end.`,
  );
  for (const line of [4, 5, 6]) {
    do await playground.move("Step");
    while ((await playground.status.innerText()) === `Stopped at line ${line - 1}.`);
    await expect(playground.status).toHaveText(`Stopped at line ${line}.`);
  }
  await expect(playground.variable("sum")).toHaveText("350000");
});

test("a fault shows its line, and the run can go back from its end", async ({
  playground,
  page,
}) => {
  await playground.open(
    "fault.pas",
    "var i: integer;\nbegin read(i); writeln(i:1);\nwriteln(7 div i)\nend.",
  );
  await playground.move("Run");
  await page.keyboard.type("0\n");
  await expect(playground.status).toContainText("Failed at line 3");
  await expect(playground.variable("i")).toHaveText("0");
  await page.getByRole("slider").fill("0");
  await playground.settle();
  expect(await playground.instructions()).toBe(0);

  // The input is remembered, and nothing is printed twice.
  await playground.move("Continue");
  await expect(playground.status).toContainText("Failed at line 3");
  expect(await playground.printed.textContent()).toBe("0\n0\n");
});

for (const { name, source, code, register, lit } of [
  {
    name: "lamps.madlen",
    source: " ,xta, word\n ,*74,\n word: ,log, 4000000000000005\n",
    code: ",xta,",
    register: "accumulator: 4000000000000005 octal",
    lit: [0, 45, 47],
  },
  {
    name: "lamps.msas",
    source: "UMA WORD\nSTP 99\nWORD: =40000005\n",
    code: "UMA",
    register: "accumulator: 40000005 octal",
    lit: [0, 21, 23],
  },
]) {
  test(`one instruction of ${name} lights its lamps`, async ({ playground, page }) => {
    await playground.open(name, source);
    await page.getByRole("tab", { name: "Machine code" }).click();
    await expect(page.locator('[data-line="1"] .instructions')).toContainText(code);

    await playground.move("+1 instruction");
    await expect(page.locator('[data-line="2"] .present')).toBeVisible();
    const lamps = page.getByRole("img", { name: register }).locator("i");
    const burning = await lamps.evaluateAll((all) =>
      all.flatMap((lamp, index) => (lamp.className === "lit" ? [index] : [])),
    );
    expect(burning).toEqual(lit);

    await playground.move("−1 instruction");
    await expect(page.locator('[data-line="1"] .present')).toBeVisible();
    await expect(lamps).toHaveCount(0);
  });
}
