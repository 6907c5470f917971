// The editor, files and links, the keyboard, and narrow screens.

import { AxeBuilder } from "@axe-core/playwright";
import { expect } from "@playwright/test";
import { test } from "./playground.ts";

/** A link of the first format, which must open for ever. */
const OLD_LINK =
  "/#program1=eJwVyEEKgCAQBdCryF8VSODGyGU3mWwwQadIpUV09_At34tSOcOBoJFIQqPAcLioeErQyOSPKL1WLtlCo5zt9j02DlHUc8fKSQaz2NmZUbHsEzSiXK3CAd8PJVYe2g";

test("an error is marked in its place as the user types", async ({ playground, page }) => {
  await playground.source.fill("_PROGRAM P;\n_BEGIN WRITELN('ЖУК', ЖАБА) _END.");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("ЖАБА");
  await expect(page.getByRole("list", { name: "Errors" })).toContainText("Line 2");
  await expect(page.locator(".tok-keyword")).toHaveText(["_PROGRAM", "_BEGIN", "_END"]);
  await playground.source.fill("_PROGRAM P;\n_BEGIN WRITELN('ЖУК') _END.");
  await expect(page.locator(".cm-lintRange-error, #problems li")).toHaveCount(0);
});

test("the signs can be typed and clicked", async ({ playground, page }) => {
  await playground.open("signs.algams", "");
  await playground.source.focus();
  for (const part of ["begin if 110", "2 <>", " 5 then OUTPUT(1, `", "T'", ", 'YES'); if 1 "]) {
    await page.keyboard.type(part);
    await page.keyboard.press("F2");
  }
  await playground.press("≤ less or equal");
  await page.keyboard.type(" 2 then OUTPUT(1, '/') end");
  await expect(playground.source).toContainText("1⏨2 ≠ 5 then OUTPUT(1, ‘T’, 'YES'); if 1 ≤ 2");
  expect((await playground.run()).output).toBe("YES\n");
});

test("a file in an old encoding opens as its text", async ({ playground }) => {
  const text = "_PROGRAM P;\r\n_BEGIN WRITELN('привет, это проверка кодировки') _END.\r\n";
  const windows1251 = Array.from(text, (sign) => sign.charCodeAt(0) - (sign > "~" ? 0x350 : 0));
  await playground.open("old.pas", Buffer.from(windows1251));
  await expect(playground.source).toContainText("привет, это проверка кодировки");
});

test("the user's program outlasts a look at an example, and the page", async ({
  playground,
  page,
}) => {
  await playground.source.fill("begin writeln(42:1) end.");
  await playground.choose("A payroll");
  await page.reload();
  expect((await playground.run()).output).toBe("42\n");
});

test("a link carries the program, its machine and its input", async ({ playground, page }) => {
  await playground.choose("Integrals by Simpson's rule");
  await page.getByRole("combobox", { name: "Machine" }).selectOption("Zam41");
  await page.getByRole("textbox", { name: "Input" }).fill("STEPS = 2;");
  const result = await playground.run();
  await playground.press("Copy link");
  await expect(playground.status).toContainText("The link");
  const link = page.url();

  await page.evaluate(() => localStorage.clear());
  await page.goto("about:blank");
  await page.goto(link);
  await expect(playground.source).toContainText("Simpson");
  expect(await playground.run()).toEqual(result);

  await page.goto(link.slice(0, -20));
  await expect(playground.status).toContainText("damaged");
  await page.goto(OLD_LINK);
  await expect(playground.source).toContainText("1967");
  expect((await playground.run()).output).toBe("1967\n");
});

test("the keyboard alone runs and debugs a program", async ({ playground, page }) => {
  const isInEditor = () =>
    playground.source.evaluate((editor) => editor === document.activeElement);
  for (let presses = 0; !(await isInEditor()); presses++) {
    expect(presses).toBeLessThan(30);
    await page.keyboard.press("Tab");
  }
  for (const key of [...Array(6).fill("ArrowDown"), "F9", "Control+Enter"]) {
    await page.keyboard.press(key);
  }
  await expect(playground.status).toHaveText("Breakpoint at line 7.");
  await page.keyboard.press("F8");
  await expect(playground.status).toHaveText("Stopped at line 8.");
  await page.keyboard.press("Shift+F7");
  await expect(playground.status).toHaveText("Stopped at line 7.");
  await page.keyboard.press("F4");
  await expect(playground.printed).toContainText("46 PRIMES");

  // Tab leaves the editor, and passes the signs and the input on its way to the tabs.
  for (const key of ["Tab", "Tab", "Tab", "ArrowRight"]) await page.keyboard.press(key);
  await expect(page.getByRole("tabpanel", { name: "Machine code" })).toContainText("COUNT := 0");
});

for (const [width, colorScheme] of [
  [360, "light"],
  [1280, "dark"],
] as const) {
  test(`the ${colorScheme} page fits ${width} pixels, and is accessible`, async ({
    playground,
    page,
  }) => {
    await page.setViewportSize({ width, height: 740 });
    await page.emulateMedia({ colorScheme });
    await playground.choose("A payroll");
    await playground.run();
    await playground.move("Step back");
    for (const name of ["Printer", "Machine code", "Tapes"]) {
      await page.getByRole("tab", { name }).click();
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
      // The thousands of rows of the listing are all alike, and would take minutes.
      const audit = new AxeBuilder({ page }).exclude("#listing .block:nth-child(n + 2)");
      const { violations } = await audit.analyze();
      expect(
        violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
      ).toEqual([]);
    }
  });
}
