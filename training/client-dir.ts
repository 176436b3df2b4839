import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder of built pages. */
export function clientDir(): string {
  // Tests and benchmarks load this file from source, and the command line from its build.
  const path = import.meta.url.endsWith(".ts") ? `../${process.env.TABGRAD_DIST ?? "dist"}/client` : "../client";
  const folder = fileURLToPath(new URL(path, import.meta.url));
  if (!existsSync(join(folder, "assets"))) throw new Error(`${folder} holds no built pages. Run "npm run build".`);
  return folder;
}
