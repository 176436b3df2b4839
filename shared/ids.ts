// Numbers that name different things have different types, so that one cannot be passed for another.

declare const kind: unique symbol;
type Id<Kind extends string> = number & { readonly [kind]: Kind };

/** A place in a design, from 0. */
export type SeatId = Id<"seat">;
/** A part of the training rows, from 0. */
export type ShardId = Id<"shard">;
/** A device, across all its links and seats. */
export type DeviceId = Id<"device">;
/** One run of a coordinator. */
export type RunId = Id<"run">;
/** One attempt at a round. Unlike a round's number, it never repeats on a link. */
export type RoundId = Id<"round">;

export const seatId = (index: number) => index as SeatId;
export const shardId = (index: number) => index as ShardId;
