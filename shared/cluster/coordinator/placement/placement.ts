import type { SeatId, ShardId } from "../../../ids.ts";
import type { ShardView } from "../../events.ts";
import type { ToCoordinator } from "../../protocol.ts";
import type { Device } from "../device.ts";
import type { Seat } from "../seat.ts";

/** Where a run's shards come from, and which seats hold them. */
export interface Placement {
  /** Each shard's fraction of the rows. */
  readonly shares: readonly number[];
  readonly views: ShardView[];
  /** Whether shards are on their way that the first round should wait for. */
  readonly moving: boolean;
  /** Which of the vacant seats a device that has had none should take. Nothing means that it needs a new one. */
  chooseSeat(device: Device, vacant: readonly SeatId[]): SeatId | undefined;
  /** Tells a worker that has just sat down what to hold. */
  assign(seat: Seat): void;
  /** Called before a seat is asked to compute shards in a round, so that it has their rows by then. */
  supply(seat: Seat, shards: Iterable<ShardId>, round: number): void;
  /** Called about once a second, except during a pause, with every seat that has had a worker. */
  review(seats: readonly Seat[]): void;
  /** Called between rounds, the only time at which a shard's rows may change. */
  applyChanges(): void;
  /**
   * Trains no more on a shard whose rows give this symptom, such as "values that are not finite".
   * @throws if the run cannot go on without it.
   */
  setAside(shard: ShardId, symptom: string): void;
  receive(seat: Seat, message: ToCoordinator): void;
}
