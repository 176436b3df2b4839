import { vi } from "vitest";
import { runProgram } from "../program.ts";

/** Runs the command line in this process. The caller restores the mocks on its output streams. */
export async function tabgrad(args) {
  const printed = { stdout: "", stderr: "" };
  for (const name of Object.keys(printed)) {
    vi.spyOn(process[name], "write").mockImplementation((text) => Boolean((printed[name] += text)));
  }
  return { status: await runProgram(args), ...printed };
}
