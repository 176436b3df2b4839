import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { differences, readJson, VERSION_1 } from "./testing/released.ts";
import { useEveryExport } from "./testing/version-1/library-user.mts";

// Both tests reach the built library by the package's name, as a user's program does.
const { resolve } = createRequire(import.meta.url);

it("every export of the first release gives what it gave", async () => {
  const library = await import(pathToFileURL(resolve("tabgrad")).href);
  expect(differences(useEveryExport(library), readJson(VERSION_1, "library.json"))).toEqual([]);
});

it("a program that uses every type of the first release compiles", () => {
  const flags = "--ignoreConfig --noEmit --strict --module nodenext --target es2023 --lib es2023".split(" ");
  const args = [resolve("typescript/bin/tsc"), ...flags, join(VERSION_1, "library-user.mts")];
  expect(spawnSync(process.execPath, args, { encoding: "utf8" })).toMatchObject({ status: 0, stdout: "" });
});
