// Takes the picture that the README shows: `npm run screenshot`.

import { test } from "../tests/playground.ts";

test("the screenshot", async ({ playground, page }) => {
  await page.setViewportSize({ width: 1180, height: 680 });
  await playground.choose("A payroll");
  await playground.run();
  await playground.move("Step back");
  await page.screenshot({ path: "../docs/playground.png" });
});
