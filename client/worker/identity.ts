import { z } from "zod";
import { MAX_COPIES } from "../../shared/cluster/protocol.ts";
import { NO_CONDITIONS } from "../../shared/cluster/worker/status.ts";
import { drawSecret } from "../../shared/link/signaling-client.ts";

const VERSION = 1;

const stored = z.object({
  /** Names this device to the coordinator. */
  token: z.string().min(1),
  /** Names it to the signaling server, which is not told the token. */
  secret: z.string().min(1),
  /** Empty to let the coordinator choose. */
  name: z.string(),
  /** How many peers may hold its owner's rows. */
  copies: z.int().min(0).max(MAX_COPIES).default(0),
  /** What its owner insists on. */
  conditions: z.object({ secure: z.boolean(), limit: z.number().positive().nullable() }).default(NO_CONDITIONS),
  /** Known once it has been in the room. */
  roomId: z.string().optional(),
});

/** Who this tab is in one room. */
export type Identity = Readonly<z.output<typeof stored>>;

/** Used where the browser denies storage, until the next reload. */
const remembered = new Map<string, Identity>();

/** The one that this tab has used in the room, or else a new one. */
export function loadIdentity(code: string): Identity {
  return remembered.get(code) ?? read(code) ?? stored.parse({ token: drawSecret(), secret: drawSecret(), name: "" });
}

export function saveIdentity(code: string, identity: Identity): void {
  remembered.set(code, identity);
  try {
    sessionStorage.setItem(keyOf(code), JSON.stringify(identity));
  } catch {
    // A reload will then count as another device.
  }
}

function read(code: string): Identity | undefined {
  try {
    return stored.parse(JSON.parse(sessionStorage.getItem(keyOf(code)) ?? ""));
  } catch {
    return undefined;
  }
}

function keyOf(code: string): string {
  return `tabgrad.worker.v${VERSION}.${code}`;
}
