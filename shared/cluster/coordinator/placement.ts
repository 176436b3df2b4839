import type { ToCoordinator } from "../../wire/messages.ts";
import type { ShardView } from "../events.ts";
import type { Device } from "./roster.ts";
import type { Seat } from "./seat.ts";

/** Where a run's shards come from, and which seats hold them. */
export interface Placement {
  /** Each shard's fraction of the rows. */
  readonly shares: readonly number[];
  readonly views: ShardView[];
  /** Whether shards are on their way that the first round should wait for. */
  readonly moving: boolean;
  /** Which of the vacant seats a device that has had none should take. Nothing means that it needs a new one. */
  choose(device: Device, vacant: readonly number[]): number | undefined;
  /** Tells a new stay what to hold. */
  furnish(seat: Seat): void;
  /** Called about once a second with the latest stay in every seat. */
  review(seats: readonly Seat[]): void;
  /** Called between rounds, the only time at which a shard's rows may change. */
  settle(): void;
  receive(seat: Seat, message: ToCoordinator): void;
}
