import { join } from "node:path";
import { defineConfig } from "@playwright/test";
import { findChromium, site, targetFolder } from "./tools/hosting.ts";

// Nothing waits for a fixed time, so the long limits cost nothing except on a slow machine.
export default defineConfig({
  projects: [
    { name: "tests", testDir: "tests" },
    { name: "speed", testDir: "tools", testMatch: "speed.ts", timeout: 0 },
    { name: "screenshot", testDir: "tools", testMatch: "screenshot.ts" },
  ],
  outputDir: join(targetFolder, "web/results"),
  reporter: "list",
  workers: 1,
  // A starved browser can die. A test that passes only on a later try is still reported, as flaky.
  retries: 2,
  timeout: 300_000,
  expect: { timeout: 60_000 },
  webServer: { ...site, timeout: 120_000 },
  use: {
    baseURL: site.url,
    viewport: { width: 1280, height: 800 },
    launchOptions: { executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] },
  },
});
