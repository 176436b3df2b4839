import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { clientDir } from "../../cli/client-dir.ts";
import type { Report } from "../../shared/cluster/report.ts";

export const MAIN = join(clientDir(), "../cli/main.js");

/** Runs the built command line. Words in `line` are split at spaces, and `more` are passed as they are. */
export function tabgrad(line: string, ...more: string[]): Promise<{ status: number; stdout: string; stderr: string }> {
  return new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...line.split(" "), ...more], (error, stdout, stderr) =>
      resolve({ status: Number(error?.code ?? 0), stdout, stderr }),
    );
  });
}

export async function readReport(folder: string): Promise<Report> {
  return JSON.parse(await readFile(join(folder, "report.json"), "utf8"));
}
