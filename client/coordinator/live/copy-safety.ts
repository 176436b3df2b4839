import type { DeviceView, ShardView } from "../../../shared/cluster/events.ts";
import { sum } from "../../../shared/lists.ts";
import { counted } from "../../../shared/wording.ts";

export type Safety = "copied" | "at risk" | "lost";

/** Whether a device's own rows are held by several connected devices, by one, or by none. */
export function safetyOf({ owner, seats }: ShardView, devices: readonly DeviceView[]): Safety | undefined {
  if (owner === undefined) return undefined;
  const holders = devices.filter(({ seat, state }) => state === "ready" && seat !== null && seats.includes(seat));
  if (holders.length > 1) return "copied";
  return holders.length === 1 ? "at risk" : "lost";
}

/** Whose rows are in that state, such as "Ada (12 rows), Bo (1 row)". */
export function ownersWith(safety: Safety, shards: readonly ShardView[], devices: readonly DeviceView[]): string {
  return shards
    .filter((shard) => safetyOf(shard, devices) === safety)
    .map(({ owner, classes }) => `${owner} (${counted(sum(classes), "row")})`)
    .join(", ");
}
