import { defineConfig } from "@playwright/test";
import { BROWSER_FLAGS, BROWSER_PERMISSIONS, findBrowser } from "./cli/browser.ts";

export default defineConfig({
  testDir: "e2e",
  testMatch: "*.spec.ts",
  // These need other programs, and have a configuration of their own.
  testIgnore: "**/e2e/services/**",
  // Each scenario is a whole cluster, and takes every core that it can get.
  workers: 1,
  retries: 0,
  forbidOnly: true,
  reporter: "list",
  // Only guards against hangs: no scenario asserts on time.
  timeout: 240_000,
  expect: { timeout: 90_000 },
  use: {
    permissions: BROWSER_PERMISSIONS,
    launchOptions: { executablePath: findBrowser(), args: BROWSER_FLAGS },
  },
});
