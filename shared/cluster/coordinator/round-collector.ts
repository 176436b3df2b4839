import { underCeiling } from "../../coding/rounds/deadline.ts";
import { openRound } from "../../coding/rounds/index.ts";
import type { RoundId, SeatId, ShardId } from "../../ids.ts";
import type { Job } from "../../job.ts";
import { Scratch } from "../../learning/scratch.ts";
import { type Clock, every } from "../../link/clock.ts";
import { seededRandom } from "../../random.ts";
import { LEAST_OWNERS } from "../../trust/masks.ts";
import { WireError } from "../../wire/envelope.ts";
import type { RunCodecs } from "../codecs.ts";
import type { Emit } from "../events.ts";
import type { TrainingState } from "../training-state.ts";
import type { Broadcast } from "./broadcast.ts";
import type { DecodedRound, RoundResult } from "./round-result.ts";
import { Round, type RoundMessage } from "./round.ts";
import type { RunControl } from "./run-control.ts";
import type { Seat } from "./seat.ts";
import type { Seating } from "./seating.ts";
import type { SecureSum } from "./secure-sum.ts";
import type { WorkTimer } from "./work-timer.ts";

/** An attempt with no answer is given up after this many usual rounds, or a fixed time before any is known. */
const PATIENCE = { rounds: 4, leastMs: 250, firstMs: 10_000, mostDoublings: 6 };
/** A late reply is counted if its round is among this many latest. */
const LATE_ROUNDS = 100;
/** A round that is still open is shown this often. */
const UNDERWAY_MS = 200;

/** For each of some shards, the seats that should not compute it. */
export type Avoidance = ReadonlyMap<ShardId, ReadonlySet<Seat>>;

interface CollectorOptions {
  readonly clock: Clock;
  readonly emit: Emit;
  readonly job: Job;
  readonly codecs: RunCodecs;
  readonly plansAhead: boolean;
  readonly seating: Seating;
  readonly broadcast: Broadcast;
  readonly control: RunControl;
  readonly work: WorkTimer;
  readonly nextId: () => RoundId;
  readonly onBegin: () => void;
  readonly secureSum?: SecureSum;
}

/** Plays one attempt at a round after another, and takes the workers' messages about them. */
export class RoundCollector {
  /** The latest attempt, which may have closed. */
  round?: Round;
  /** The attempt that each recent round stepped with, by which a late reply is placed. */
  private readonly stepped = new Map<number, RoundId>();
  /** Vectors that came while the latest attempt was being validated. They are late if it steps. */
  private unplaced: { seat: SeatId; bytes: number }[] = [];
  private readonly scratch = new Scratch();

  constructor(private readonly options: CollectorOptions) {}

  /** Before the first round, sends the weights and a round with nothing to do, so that the first is like any other. */
  prepare(seat: Seat): void {
    const { broadcast, nextId } = this.options;
    if (this.round) return;
    seat.beginRound(broadcast, { type: "round", roundId: nextId(), round: 0, attempt: 0, queue: [], slots: [] });
  }

  /** Resolves to nothing if the run ends first. */
  async collect(state: TrainingState, attempt: number, avoid?: Avoidance): Promise<RoundResult | undefined> {
    const { clock, emit, seating, control, onBegin } = this.options;
    seating.placement.applyChanges();
    if (!(await control.until(() => seating.canPlay))) return undefined;
    const round = (this.round = this.begin(state, attempt, avoid));
    this.unplaced = [];
    onBegin();
    const stopShowing = every(clock, UNDERWAY_MS, () =>
      emit({ type: "underway", round: state.round + 1, elapsed: round.elapsed, seats: round.traces }),
    );
    const result = await round.result.finally(stopShowing);
    return control.ending ? undefined : result;
  }

  /** From now on, a vector for this attempt counts as late. One for an attempt that was played again never does. */
  onStep({ round, id, replies, decoding }: DecodedRound): void {
    this.stepped.set(round, id).delete(round - LATE_ROUNDS);
    for (const [slot, { seat }] of replies) if (decoding.factors.has(slot)) seat.noteUsed(slot);
  }

  /** Call it once the round has been told of. */
  tellLateReplies(round: number): void {
    for (const reply of this.unplaced.splice(0)) this.options.emit({ type: "late", round, ...reply });
  }

  receive(seat: Seat, message: RoundMessage, bytes: number): void {
    if (message.type === "started") seat.onStarted(message);
    if (this.round?.receive(seat, message, bytes)) return;
    // A seat that has caught up can be invited to the round that is open.
    if (message.type === "started") return this.review();
    if (message.type !== "coded") return;
    const [round] = [...this.stepped].find(([, id]) => id === message.roundId) ?? [];
    if (round) this.options.emit({ type: "late", round, seat: seat.id, bytes });
    else if (message.roundId === this.round?.id) this.unplaced.push({ seat: seat.id, bytes });
  }

  review(): void {
    this.round?.review();
  }

  abandon(): void {
    this.round?.abandon();
  }

  private begin({ round: done, memory, rate }: TrainingState, attempt: number, avoid?: Avoidance): Round {
    const { clock, job, codecs, plansAhead, seating, broadcast, work, nextId, secureSum } = this.options;
    const { live, code } = seating;
    const { shares } = seating.placement;
    const round = done + 1;
    const usable = (seat: Seat) => (seat.holding ?? []).filter((shard) => !avoid?.get(shard)?.has(seat));
    const context = {
      ...{ shares, memory, deadline: job.deadline, noise: codecs.up.noise },
      // An attempt that is played again needs to see who finishes what.
      plansAhead: plansAhead && attempt === 0,
      sum: secureSum && { leastShards: LEAST_OWNERS, attempt },
      random: seededRandom(job.seed, "encoding", round, attempt),
      holdings: new Map(live.map((seat) => [seat.id, usable(seat)])),
      lagging: new Set(live.filter((seat) => seat.lagging).map((seat) => seat.id)),
    };
    return new Round({
      ...{ clock, seating, broadcast, work, shares, round, attempt, id: nextId() },
      rate: rate === seating.setup.rate ? undefined : rate,
      policy: work.time(() => openRound(code, context)),
      patience: code.waitsForAll ? Infinity : patienceOf(memory.arrivals, attempt),
      // A fixed code cannot do without one of a seat's shards, only without the seat.
      excluded: new Set(code.adapts ? [] : [...(avoid?.values() ?? [])].flatMap((seats) => [...seats])),
      sumOf: secureSum && ((slots) => secureSum.begin(slots, memory)),
      decode: (payload, index) => (secureSum ? secureSum.admit(payload) : this.decode(payload, index)),
    });
  }

  private decode(payload: Uint8Array, index: number): Float32Array | undefined {
    const { up, layout } = this.options.codecs;
    const vector = this.scratch.floats(`reply ${index}`, layout.blockLength);
    try {
      return up.addTo(vector.fill(0), payload);
    } catch (error) {
      if (error instanceof WireError) return undefined;
      throw error;
    }
  }
}

/**
 * It doubles with each attempt, and only that may take it past the ceiling: a first attempt that is too short for a slow
 * class is played again, and would otherwise be too short for ever.
 */
function patienceOf(arrivals: readonly number[], attempt: number): number {
  const slowest = Math.max(...arrivals);
  const usual =
    arrivals.length > 0 ? underCeiling(PATIENCE.leastMs + PATIENCE.rounds * slowest, slowest) : PATIENCE.firstMs;
  return usual * 2 ** Math.min(attempt, PATIENCE.mostDoublings);
}
