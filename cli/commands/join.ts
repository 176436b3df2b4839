import type { Command } from "commander";
import { MAX_COPIES, MAX_NAME_LENGTH } from "../../shared/cluster/protocol.ts";
import { InputError } from "../../shared/input-error.ts";
import { jobSchema } from "../../shared/job.ts";
import { parseSettings } from "../../shared/settings.ts";
import { readWhole } from "../flags.ts";
import { interruptible } from "../interrupt.ts";
import { openAccountFile } from "../join/account-file.ts";

/** After this the process ends, even if a link is still waiting for its other side to hang up. */
const LINGER_MS = 500;
/** Whatever comes before `/join` is a proxy's path prefix. */
const JOIN_PATH = /^(.*)\/join\/([a-z\d]+)\/?$/i;

interface Flags {
  readonly data?: string;
  readonly copies?: string;
  readonly name?: string;
  readonly secure?: boolean;
  readonly privacy?: string;
}

export function addJoin(program: Command): void {
  program
    .command("join")
    .description("work for a coordinator from this machine, until Ctrl-C")
    .argument("<url>", "the join link that the coordinator shows")
    .option("--data <file>", "this device's own labelled rows: a table, or a folder or zip of images or IDX files")
    .option("--copies <number>", `how many other devices may hold those rows, up to ${MAX_COPIES} (default: 0)`)
    .option("--name <name>", "what the coordinator calls this device")
    .option("--secure", "give the rows only to a run with --secure")
    .option("--privacy <epsilon>", "give the rows only to a run with --privacy, and stop once they have spent this ε")
    .action(run);
}

async function run(url: string, { data, ...flags }: Flags): Promise<void> {
  const { origin, code, name: linkName } = readJoinUrl(url);
  const copies = readWhole("--copies", flags.copies ?? "0", MAX_COPIES);
  if (copies > 0 && data === undefined) throw new InputError("--copies needs rows to copy. Add --data FILE.");
  const { privacy: limit = null } = parseSettings(jobSchema.pick({ privacy: true }), { privacy: flags.privacy });
  const conditions = { secure: flags.secure ?? false, limit };
  if ((conditions.secure || limit) && data === undefined)
    throw new InputError("--secure and --privacy protect this device's rows. Add --data FILE.");
  const name = (flags.name ?? linkName).trim().slice(0, MAX_NAME_LENGTH);
  await interruptible(async (signal) => {
    const [{ readOwnFiles }, { runWorker }] = await Promise.all([
      import("../join/own-rows.ts"),
      import("../join/run-worker.ts"),
    ]);
    const files = data === undefined ? undefined : await readOwnFiles(data);
    const accountStore = data === undefined ? undefined : await openAccountFile(data);
    try {
      await runWorker({ origin, code, name, files, copies, conditions, accountStore, signal });
    } finally {
      setTimeout(() => process.exit(), LINGER_MS).unref();
    }
  });
}

function readJoinUrl(text: string): { origin: string; code: string; name: string } {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const parts = url && /^https?:$/.test(url.protocol) && JOIN_PATH.exec(url.pathname);
  if (!url || !parts) {
    throw new InputError(
      `${JSON.stringify(text)} is not a join link. Give all of it, as in http://HOST:8080/join/CODE.`,
    );
  }
  const [, prefix, code] = parts;
  return { origin: url.origin + prefix, code, name: url.searchParams.get("name") ?? "" };
}
