import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";

/** A folder that lasts as long as the test file. */
export function scratchFolder() {
  const root = mkdtempSync(join(tmpdir(), "tabgrad-test-"));
  afterAll(() => rmSync(root, { recursive: true }));
  const at = (...names) => join(root, ...names);
  function write(name, content) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), content);
    return at(name);
  }
  return {
    at,
    write,
    writeTable: (name, rows) => write(name, rows.join("\n")),
    writeFolder(name, files) {
      for (const { path, bytes } of files) write(join(name, path), bytes);
      return at(name);
    },
  };
}
