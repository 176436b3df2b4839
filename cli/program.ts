import { Command, CommanderError } from "commander";
import { addPrivacy } from "./commands/privacy.ts";
import manifest from "../package.json" with { type: "json" };
import { isBadInput, messageOf } from "../shared/input-error.ts";
import { addCode } from "./commands/code.ts";
import { addInspect } from "./commands/inspect.ts";
import { addJoin } from "./commands/join.ts";
import { addPredict } from "./commands/predict.ts";
import { addReproduce } from "./commands/reproduce.ts";
import { addRun } from "./commands/run.ts";
import { addServe } from "./commands/serve.ts";
import { addSimulate } from "./commands/simulate.ts";
import { addSweep } from "./commands/sweep.ts";
import { printable } from "./printable.ts";

const EXIT = { success: 0, failure: 1, badInput: 2 };
/** Each imports what is heavy only once it runs, so that help and errors come at once. */
const COMMANDS = [
  addServe,
  addRun,
  addJoin,
  addSimulate,
  addPredict,
  addReproduce,
  addInspect,
  addCode,
  addSweep,
  addPrivacy,
];

/** Resolves to the exit status. */
export async function runProgram(args: readonly string[]): Promise<number> {
  const program = new Command(manifest.name)
    .description(manifest.description)
    .version(manifest.version)
    .enablePositionalOptions()
    .showHelpAfterError("Add --help to see what is accepted.")
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(printable).join("\n")) })
    .exitOverride();
  for (const add of COMMANDS) add(program);
  try {
    await program.parseAsync(withCommand(args), { from: "user" });
    return EXIT.success;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
    process.stderr.write(`error: ${printable(messageOf(error))}\n`);
    return isBadInput(error) ? EXIT.badInput : EXIT.failure;
  }
}

/** `serve` is implied. Commander's own default command would take a mistyped command for an argument of `serve`. */
function withCommand(args: readonly string[]): readonly string[] {
  const [first] = args;
  const implied =
    first === undefined || (first.startsWith("-") && !["-h", "--help", "-V", "--version"].includes(first));
  return implied ? ["serve", ...args] : args;
}
