import type { DBSchema } from "idb";
import type { Account, AccountStore } from "../../shared/cluster/worker/privacy-account.ts";
import { openDatabase } from "./database.ts";

const VERSION = 1;

interface Schema extends DBSchema {
  accounts: { key: string; value: Account };
}

/** A tab's privacy account, which is kept under the same token as the rows that it is about. */
export function openAccountStore(token: string): AccountStore {
  const tryDatabase = openDatabase<Schema>("tabgrad-privacy", VERSION, (database) =>
    database.createObjectStore("accounts"),
  );
  return {
    load: () => tryDatabase((database) => database.get("accounts", token)),
    save: async (account) => void (await tryDatabase((database) => database.put("accounts", account, token))),
  };
}
