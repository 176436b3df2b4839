import type { DeviceId } from "../../ids.ts";
import type { Lie } from "../../job.ts";
import type { Backend } from "../../learning/trainer.ts";
import { sum } from "../../lists.ts";
import type { Channel } from "../channel.ts";
import type { DeviceView } from "../events.ts";
import type { Message, ToCoordinator, ToWorker } from "../protocol.ts";
import { combinedStraggling, type StragglingRequests } from "../straggling.ts";
import type { Seat } from "./seat.ts";

export type WorkerChannel = Channel<ToCoordinator, ToWorker>;

/** A worker, known by its token across all the links that it ever opens. Only the roster changes it. */
export interface Device {
  readonly id: DeviceId;
  readonly name: string;
  readonly channel: WorkerChannel;
  readonly backend: Backend | null;
  /** Milliseconds for a gradient of a standard model, by its own measurement. */
  readonly shardMs: number | null;
  readonly straggling: StragglingRequests;
  /** Who has asked it to lie. No check looks at this. */
  readonly lies: { readonly job?: Lie | null; readonly lecturer?: Lie | null };
  /** Why it gets no seat for the rest of this run. */
  readonly setAside: string | null;
  readonly removed: boolean;
  /** The digests of the shards that it has. */
  readonly cached: ReadonlySet<string>;
  /** Where other workers can dial it. */
  readonly address?: string;
  /** The rows that it brings for the published task. */
  readonly offer?: Message<"offer">;
}

export function deviceView(device: Device, seat: Seat | undefined): DeviceView {
  const { id, name, backend, shardMs, setAside, channel, offer } = device;
  return {
    ...{ id, name, backend, shardMs, setAside },
    state: stateOf(device, seat),
    brings: offer ? { rows: sum(offer.classes), copies: offer.copies, withheld: offer.withheld } : null,
    link: channel.link.kind,
    seat: seat?.id ?? null,
    loaded: seat?.loaded ?? 0,
    straggling: combinedStraggling(device.straggling),
    lie: lieOf(device),
  };
}

export function lieOf({ lies }: Device): Lie | null {
  return lies.lecturer ?? lies.job ?? null;
}

function stateOf({ channel, setAside }: Device, seat: Seat | undefined): DeviceView["state"] {
  if (!channel.open) return "gone";
  if (setAside) return "aside";
  if (seat && !seat.holding) return "loading";
  if (channel.silent) return "silent";
  return seat ? "ready" : "idle";
}
