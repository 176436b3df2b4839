import { execFile, fork } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Report } from "../../shared/cluster/report.ts";
import { clientDir } from "../../training/client-dir.ts";

export const MAIN = join(clientDir(), "../cli/main.js");

const SIGNAL_RELAY = new URL("signal-relay.js", import.meta.url).href;

/** Runs the built command line. Words in `line` are split at spaces, and `more` are passed as they are. */
export function tabgrad(line: string, ...more: string[]): Promise<{ status: number; stdout: string; stderr: string }> {
  return new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...line.split(" "), ...more], (error, stdout, stderr) =>
      resolve({ status: Number(error?.code ?? 0), stdout, stderr }),
    );
  });
}

/** Starts the built command line, and leaves it running. The caller ends it. */
export function startTabgrad(args: string[], nodeFlags: string[] = []) {
  const child = fork(MAIN, args, { execArgv: [...nodeFlags, "--import", SIGNAL_RELAY], silent: true });
  let said = "";
  child.stdout!.resume();
  child.stderr!.on("data", (text) => (said += String(text)));
  const status = new Promise<number | null>((resolve) => child.once("close", resolve));
  return {
    said: () => said,
    /** Resolves to the exit status. */
    end(signal: "SIGINT" | "SIGKILL") {
      if (signal === "SIGKILL") child.kill(signal);
      else if (child.connected) child.send(signal);
      return status;
    },
  };
}

export async function readReport(folder: string): Promise<Report> {
  return JSON.parse(await readFile(join(folder, "report.json"), "utf8"));
}
