import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterEach, beforeEach, expect, it } from "vitest";
import { debianDownload, isDebian } from "./debian.ts";

let cache;

beforeEach(() => {
  cache = mkdtempSync(join(tmpdir(), "tabgrad-test-"));
});

afterEach(() => rmSync(cache, { recursive: true }));

/** Fetches through an apt and a dpkg-deb that write empty files, and fail at the arguments in `failing`. */
function fetch(...failing) {
  debianDownload(join(cache, "chromium/launch"), (command, args) => {
    const failure = failing.find((word) => args.includes(word));
    if (failure) return { ok: false, complaint: `${failure} failed` };
    if (command === "dpkg-deb") writeFileSync(join(args[2], basename(args[1], ".deb")), "");
    if (args.includes("install")) {
      const [, archives] = args.find((arg) => arg.startsWith("Dir::Cache::archives")).split("=");
      for (const name of ["chromium_1", "libc6_1", "libnss3_1"]) writeFileSync(join(archives, `${name}.deb`), "");
    }
    return { ok: true, complaint: "" };
  }).fetch();
}

it.each([
  ['VERSION_ID="12"\nID=debian', true],
  ["ID=raspbian\nID_LIKE=debian", true],
  ["ID=ubuntu\nID_LIKE=debian", false],
  ['ID=pop\nID_LIKE="ubuntu debian"', false],
  ["ID=fedora", false],
  ["", false],
])("knows whether %j has Debian's package", (osRelease, expected) => {
  expect(isDebian(osRelease)).toBe(expected);
});

it("unpacks every package but the C library, even if one of apt's sources is broken", () => {
  fetch("update");
  expect(readdirSync(join(cache, "chromium")).sort()).toEqual(["chromium_1", "fonts.conf", "launch", "libnss3_1"]);
  expect(readdirSync(cache)).toEqual(["chromium"]);
});

it.each([[["update", "install"]], [["--extract"]]])("gives the cause and leaves nothing when %j fail", (steps) => {
  expect(() => fetch(...steps)).toThrow(steps.map((step) => `${step} failed`).join("\n"));
  expect(readdirSync(cache)).toEqual([]);
});

it("clears away what an interrupted download left", () => {
  mkdirSync(join(cache, "draft-99999999/root"), { recursive: true });
  fetch();
  expect(readdirSync(cache)).toEqual(["chromium"]);
});
