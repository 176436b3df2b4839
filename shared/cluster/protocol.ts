import { z } from "zod";
import { taskSchema } from "../data/task.ts";
import type { RoundId, RunId, SeatId, ShardId } from "../ids.ts";
import { LIES } from "../job.ts";
import { BACKENDS } from "../learning/trainer.ts";
import { KEY_PATTERN } from "../trust/keys.ts";
import { MAX_RANK } from "../wire/low-rank/ranks.ts";
import { PRECISIONS } from "../wire/vector.ts";
import type { Straggling } from "./straggling.ts";

// Everything that a coordinator and its workers say to each other.

/** Raise it with any change below. Tabs on different versions are told to reload. */
export const PROTOCOL = 4;

export const MAX_NAME_LENGTH = 40;
export const MAX_SHARDS = 256;
const MAX_BLOCKS = 16;
/** The peers that may hold a device's rows, and the copies that one device holds. */
export const MAX_COPIES = 8;
/** The size of a device's own rows, and so of a copy. */
export const MAX_OWN_BYTES = 64 * 2 ** 20;
export const MAX_PIECE_ROWS = 4096;
/** Before compression. Small enough that a heartbeat or a round never waits long behind a piece. */
export const PIECE_BYTES = 400_000;
/** Enough for the largest model that is read. */
const MAX_ATTACHMENT_PIECES = 1000;

const count = z.int().nonnegative();
const id = <Id extends number>(schema: z.ZodType<number>) => schema as z.ZodType<Id>;
const seat = id<SeatId>(count);
const shard = id<ShardId>(count.lt(MAX_SHARDS));
const digest = z.string().max(64);
const address = z.string().min(1).max(64);
const name = z.string().max(MAX_NAME_LENGTH);
const sentence = z.string().max(500);
const payload = z.custom<Uint8Array>((value) => value instanceof Uint8Array);

/** Answers about an earlier run or round are ignored. */
const runId = id<RunId>(count);
const roundId = id<RoundId>(count);

const rank = count.min(1).max(MAX_RANK);
/** The slots of a worker's last round whose vectors reached the model. */
const used = z.array(count).readonly();

const slot = z.object({
  id: count,
  /** Its row of R, where that is chosen ahead. */
  row: z.array(z.number()).max(MAX_BLOCKS).readonly().optional(),
  terms: z
    .array(z.object({ shard, coefficients: z.array(z.number()).min(1).max(MAX_BLOCKS).readonly() }))
    .min(1)
    .max(MAX_SHARDS)
    .readonly(),
});

const key = z.string().regex(KEY_PATTERN);
const positive = z.number().positive();

/** What a run promises the owners of its rows. */
const protection = z.object({
  secure: z.boolean(),
  /** `run` is a name that the run keeps when it is resumed. It is empty before there is one. */
  privacy: z
    .object({
      epsilon: positive,
      delta: positive.lt(1),
      clip: positive,
      batch: count.positive(),
      rounds: count.positive(),
      run: digest,
    })
    .nullable(),
});

/** What a shard's holders need to take the same private step. The key is a secret of theirs. */
export const permit = z.object({ key, rate: positive.max(1), noise: positive, clip: positive });

/** How a secure sum is made: who sends, with which public keys and shards, and in what form. */
const sum = z.object({
  senders: z.array(z.object({ key, shards: z.array(shard).max(MAX_SHARDS) })).max(MAX_SHARDS),
  bits: z.literal([16, 32]),
  step: positive,
});

const setup = z.object({
  /** Empty if it is the attachment with the digest `attached`. */
  architecture: z.string(),
  attached: digest.optional(),
  parameters: count,
  shapes: z.array(z.array(count).readonly()).readonly(),
  m: count.min(1).max(MAX_BLOCKS),
  /** Of the low-rank codec, if that is used. */
  ranks: z.object({ up: rank, down: rank }).nullable(),
  task: taskSchema,
  /** Whether the shards are the coordinator's, rather than the devices' own. */
  dealt: z.boolean(),
  backend: z.enum(["auto", ...BACKENDS]),
  precision: z.enum(PRECISIONS),
  batch: count,
  localSteps: count.positive(),
  /** The learning rate of local steps. */
  rate: z.number(),
  seed: count,
  pace: z.number().nonnegative(),
  verify: z.boolean(),
  /** The longest that a shard's gradient may be. A private run clips each row's instead. */
  clip: positive.nullable(),
  protection,
});

const straggling: z.ZodType<Straggling> = z.object({
  slowdown: z.number().min(1),
  leastMs: z.number().nonnegative(),
  absence: z.number().min(0).max(1),
  frozen: z.boolean(),
});

/** How much of the whole class's rows has been sent, and how long the rest will take, once that can be told. */
const loading = z.object({ fraction: z.number().min(0).max(1), secondsLeft: count.nullable() });

function message<const Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return z.object({ type: z.literal(type), ...shape });
}

const ping = message("ping", {});
/** Some rows of a shard, with their numbers in it. */
const piece = message("piece", { digest, rows: z.array(count).max(MAX_PIECE_ROWS), payload });

export const toWorker = z.discriminatedUnion("type", [
  ping,
  message("welcome", { name }),
  message("refuse", { reason: sentence }),
  /** `done` counts the rounds so far. */
  message("seat", { runId, seat, shards: count, done: count, setup }),
  /** `self` tells whether its own user's request is among the causes. */
  message("straggle", { straggling, self: z.boolean() }),
  /** Asks a device to lie on purpose, or no longer. */
  message("lie", { lie: z.enum(LIES).nullable() }),
  /** All the shards that the seat should hold. Only a dealt one comes with its permit. */
  message("hold", {
    shards: z.array(z.object({ id: shard, digest, rows: count, permit: permit.optional() })).max(MAX_SHARDS),
  }),
  /** The worker is ready once this many more rows have come. Later ones come ahead of the round that needs them. */
  message("dealing", { rows: count }),
  piece,
  /** What devices are asked to bring rows for, if anything. */
  message("task", { task: setup.shape.task.nullable(), protection }),
  /** Asks an owner to send its rows to a peer. */
  message("copy", { digest, to: address }),
  /** Tells an owner who holds its rows, whether a copy failed for want of a direct link, and why the rows are not used. */
  message("holders", { names: z.array(name).max(MAX_COPIES), blocked: z.boolean(), setAside: sentence.nullable() }),
  /** The whole weights in float32, no bytes if they are the seed's, or a change to them through the run's codec. */
  message("weights", { version: count, change: z.boolean(), payload }),
  message("round", {
    roundId,
    round: count,
    attempt: count,
    queue: z.array(shard).max(MAX_SHARDS),
    slots: z.array(slot),
    /** How many of the queue to compute before any slot needs them. By default, all. */
    unasked: count.optional(),
    used: used.optional(),
    /** A learning rate other than the setup's. When it changes, training has started again from earlier weights. */
    rate: z.number().optional(),
  }),
  message("encode", { roundId, slots: z.array(slot), sum: sum.optional() }),
  /** Asks for projections of these shards' gradients, by a key that was secret until the vectors had arrived. */
  message("challenge", { roundId, key, shards: z.array(shard).max(MAX_SHARDS) }),
  /** Every vector of a secure sum has arrived, so the sender may reveal its own mask. */
  message("unmask", { roundId }),
  /** Why no rounds are coming, if none are. */
  message("standby", { paused: z.boolean(), loading: loading.nullable() }),
  message("unseat", { used }),
  /** It gets no seat for the rest of this run. */
  message("setAside", { reason: sentence }),
  /** One of the `pieces` of an attachment. There are none if the coordinator does not have it. */
  message("attachment", { digest, index: count, pieces: count.max(MAX_ATTACHMENT_PIECES), payload }),
  /** The latest weights in float16, or no bytes if the device has them. Before any run there is no setup. */
  message("model", { setup: setup.nullable(), version: digest, payload }),
]);

export const toCoordinator = z.discriminatedUnion("type", [
  ping,
  /** Later versions may add to it, but must leave it readable, so that a mismatch can be told. */
  message("hello", {
    protocol: count,
    token: z.string().min(1).max(64),
    name,
    /** Where other workers can dial it. */
    address: address.optional(),
    /** The shards that it has already. */
    cached: z.array(digest).max(MAX_SHARDS).default([]),
  }),
  /** What the device measured of itself on a standard model. */
  message("profile", { backend: z.enum(BACKENDS), shardMs: z.number().nonnegative() }),
  /** Its owner asks to be slowed down, or no longer. */
  message("slowSelf", { on: z.boolean() }),
  /**
   * The rows that it brings in each class, or only in all if the run protects them, and how many peers may hold them.
   * With `withheld` it brings none, for that reason.
   */
  message("offer", {
    digest,
    classes: z.array(count).max(2 ** 16),
    copies: count.max(MAX_COPIES),
    withheld: z.enum(["secure", "privacy", "spent"]).optional(),
  }),
  /** Its owner's account, whenever that changes. */
  message("spending", { epsilon: z.number().nonnegative(), rate: positive, noise: positive }),
  message("copyFailed", { to: address }),
  /** The shards that it lacks rows of. For dealt ones, the payload has a bit for each of their rows: whether it is here. */
  message("want", { runId, digests: z.array(digest).max(MAX_SHARDS), payload }),
  /** `key` is its public key for secure sums. */
  message("ready", { runId, backend: z.enum(BACKENDS), digests: z.array(digest).max(MAX_SHARDS), key: key.optional() }),
  /** It may be held back for a moment, to share a message with the answer. */
  message("started", { roundId, tensors: count, agoMs: z.number().nonnegative().optional() }),
  /** `norm` is the length of the gradient. It and the loss are null when they are not finite, and absent if they are secret. */
  message("finished", {
    roundId,
    shard,
    loss: z.number().nullish(),
    norm: z.number().nonnegative().nullish(),
    ms: z.number().nonnegative(),
  }),
  /** `omitted` is the length of what a low-rank codec left for later, relative to all that there was to send. */
  message("coded", { roundId, slot: count, payload, omitted: z.number().nonnegative().optional() }),
  /** Of one shard's gradient: each block's in turn, in float32. */
  message("projections", { roundId, shard, payload }),
  message("reveal", { roundId, key }),
  /** Asks for an attachment's pieces, from this one on. */
  message("wantAttachment", { digest, from: count }),
  /** Asks for the latest model, to try it. A device that no round needs is sent no weights otherwise. */
  message("wantModel", { version: digest }),
  message("problem", { problem: sentence, fatal: z.boolean() }),
]);

/** Comes before a copy's pieces. Its holder may answer `steps` times, in rounds up to `lastRound`. */
const terms = message("terms", {
  digest,
  secure: z.boolean(),
  permit: permit.extend({ steps: count, lastRound: count }).nullable(),
});

export const betweenPeers = z.discriminatedUnion("type", [ping, terms, piece]);

export type PeerMessage = z.output<typeof betweenPeers>;
export type ToWorker = z.output<typeof toWorker>;
export type ToCoordinator = z.output<typeof toCoordinator>;
export type Message<Type extends (ToWorker | ToCoordinator)["type"]> = Extract<
  ToWorker | ToCoordinator,
  { type: Type }
>;
export type Setup = z.output<typeof setup>;
export type LoadingProgress = z.output<typeof loading>;
export type Protection = z.output<typeof protection>;
export type Privacy = NonNullable<Protection["privacy"]>;
export type Permit = z.output<typeof permit>;
export type CopyTerms = z.output<typeof terms>;
export type SumTerms = z.output<typeof sum>;
