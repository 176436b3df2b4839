import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { findBrowser, installedBrowser } from "./browser.ts";

const DOWNLOADS = ["/cache/debian", "/cache/playwright"];

const machine = (platform, env, programs) => ({
  platform,
  env,
  canRun: (path) => programs.includes(path),
  downloads: () => DOWNLOADS,
});

afterEach(() => vi.unstubAllEnvs());

it("prefers CHROME_PATH to PATH, and PATH to the usual places", () => {
  const programs = ["/mine/browser", "/b/google-chrome", "/usr/bin/chromium"];
  expect(findBrowser(machine("linux", { CHROME_PATH: "/mine/browser", PATH: "/a:/b" }, programs))).toBe(programs[0]);
  expect(findBrowser(machine("linux", { PATH: "/a:/b" }, programs))).toBe(programs[1]);
  expect(findBrowser(machine("linux", {}, programs))).toBe(programs[2]);
});

it("prefers the system's browser to Debian's download, and that to Playwright's", () => {
  const programs = ["/usr/bin/chromium", ...DOWNLOADS];
  for (const [at, best] of programs.entries()) expect(findBrowser(machine("linux", {}, programs.slice(at)))).toBe(best);
});

it("passes over the system's browser when told to", () => {
  const env = { TABGRAD_IGNORE_SYSTEM_BROWSER: "1", PATH: "/usr/bin" };
  expect(findBrowser(machine("linux", env, ["/usr/bin/chromium", ...DOWNLOADS]))).toBe(DOWNLOADS[0]);
});

it("takes Ubuntu's script for a browser only if its snap is installed", () => {
  const folder = mkdtempSync(join(tmpdir(), "tabgrad-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const script = join(folder, process.platform === "win32" ? "chromium-browser.exe" : "chromium-browser");
  vi.stubEnv("PATH", folder).stubEnv("CHROME_PATH", "").stubEnv("TABGRAD_IGNORE_SYSTEM_BROWSER", "");
  writeFileSync(script, "exec /usr/lib/chromium/chromium", { mode: 0o755 });
  expect(installedBrowser()).toBe(script);
  writeFileSync(script, "exec /snap/bin/chromium");
  expect(installedBrowser() === script).toBe(existsSync("/snap/bin/chromium"));
});

it.each([
  ["darwin", {}, "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"],
  ["darwin", { HOME: "/Users/a" }, "/Users/a/Applications/Chromium.app/Contents/MacOS/Chromium"],
  ["win32", { "PROGRAMFILES(X86)": "C:\\Programs" }, "C:\\Programs\\Microsoft\\Edge\\Application\\msedge.exe"],
  ["win32", { PATH: "C:\\a;D:\\b" }, "D:\\b\\chrome.exe"],
])("finds a browser on %s with %o", (platform, env, path) => {
  expect(findBrowser(machine(platform, env, [path]))).toBe(path);
});

it.each([
  ["linux", /apt install chromium.*CHROME_PATH/],
  ["darwin", /brew install.*CHROME_PATH/],
  ["win32", /winget install.*CHROME_PATH/],
])("says how to get a browser on %s", (platform, advice) => {
  expect(() => findBrowser(machine(platform, {}, []))).toThrow(advice);
});

it("refuses a CHROME_PATH that is a folder, rather than use another browser", () => {
  vi.stubEnv("CHROME_PATH", tmpdir());
  expect(() => findBrowser()).toThrow(/CHROME_PATH is .* not a program/);
});
