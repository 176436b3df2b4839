import { tmpdir } from "node:os";
import { afterEach, expect, it, vi } from "vitest";
import { findBrowser } from "./browser.ts";

const machine = (platform, env, programs) => ({ platform, env, canRun: (path) => programs.includes(path) });

afterEach(() => vi.unstubAllEnvs());

it("prefers CHROME_PATH to PATH, and PATH to the usual places", () => {
  const programs = ["/mine/browser", "/b/google-chrome", "/usr/bin/chromium"];
  expect(findBrowser(machine("linux", { CHROME_PATH: "/mine/browser", PATH: "/a:/b" }, programs))).toBe(programs[0]);
  expect(findBrowser(machine("linux", { PATH: "/a:/b" }, programs))).toBe(programs[1]);
  expect(findBrowser(machine("linux", {}, programs))).toBe(programs[2]);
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
