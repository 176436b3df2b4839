import { createHash } from "node:crypto";
import { mkdir, readFile, realpath } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { type Account, accountSchema, type AccountStore } from "../../shared/cluster/worker/privacy-account.ts";
import { InputError } from "../../shared/input-error.ts";
import { writeWhole } from "../../training/output.ts";

const OWNER_ONLY = 0o600;
const NAME_LENGTH = 24;

/**
 * The privacy account of the data at a path, which follows the path so that editing the file does not clear it.
 * @throws InputError if there is one that cannot be read, since going on would forget what was spent.
 */
export async function openAccountFile(data: string): Promise<AccountStore> {
  const name = createHash("sha256")
    .update(await realpath(data))
    .digest("hex")
    .slice(0, NAME_LENGTH);
  const path = join(process.env.XDG_STATE_HOME || join(homedir(), ".local/state"), "tabgrad/privacy", `${name}.json`);
  const stored = await read(path);
  let saving = Promise.resolve();
  async function write(text: string): Promise<void> {
    await mkdir(dirname(path), { recursive: true });
    await writeWhole(path, text, OWNER_ONLY);
  }
  return {
    load: () => Promise.resolve(stored),
    save: (account) => (saving = saving.catch(() => {}).then(() => write(JSON.stringify(account)))),
  };
}

async function read(path: string): Promise<Account | undefined> {
  try {
    return accountSchema.parse(JSON.parse(await readFile(path, "utf8")));
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw new InputError(
      `The privacy account ${path} is damaged, or from a newer tabgrad. Delete it to start again from ε = 0.`,
    );
  }
}
