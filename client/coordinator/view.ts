import { withLateReply } from "../../shared/cluster/coordinator/observers/history.ts";
import type { ClusterEvent, DeviceView, Phase, PlanView, ShardView } from "../../shared/cluster/events.ts";
import type { Ending, EvaluationRecord, PrivacyRecord, RoundRecord } from "../../shared/cluster/report.ts";
import { type SeatId, seatId, type ShardId, shardId } from "../../shared/ids.ts";
import type { ConfusionMatrix } from "../../shared/learning/results/confusion.ts";
import type { FitPoint } from "../../shared/learning/results/findings.ts";
import { range } from "../../shared/lists.ts";
import { idleSeats, withDueShards } from "./live/participation.ts";

const MAX_NOTICES = 5;
/** Decoding allows for rounding, so an exact round has an Err of up to this part of a shard. */
const NEGLIGIBLE_SHARDS = 0.1;
const NO_TRAFFIC: Traffic = { sent: 0, plain: 0 };

type RoundEvent = Extract<ClusterEvent, { type: "round" }>;
/** A round, with the shards as they were then, and the seats that it did not need. */
export type ClosedRound = RoundEvent & { readonly shards: readonly ShardView[]; readonly idle: readonly SeatId[] };
export type RoundView = RoundRecord & { readonly seconds: number; readonly idle: readonly SeatId[] };
type PhaseEvent = Extract<ClusterEvent, { type: "phase" }>;
type Resumed = Extract<ClusterEvent, { type: "resumed" }>;
type Liar = Extract<ClusterEvent, { type: "liar" }>;
type Underway = Extract<ClusterEvent, { type: "underway" }>;

/** Bytes that were sent, rows aside, and what uncoded float32 vectors would have taken for the same shards. */
export interface Traffic {
  readonly sent: number;
  readonly plain: number;
}

/** One run, as far as it has come. Its lists only grow, in place, so that a long run costs no more per round. */
export interface RunView {
  readonly plan: PlanView;
  readonly shards: ShardView[];
  /** The seats that held each shard in the first round that this page saw. */
  readonly firstHolders?: SeatId[][];
  /** The devices that have a seat or, once the run is over, that last had one. */
  readonly seated: DeviceView[];
  /** How many there are, empty or not. */
  readonly seats: number;
  readonly phase: Phase;
  readonly detail: string;
  /** How much of this phase is done, from 0 to 1, where that is known. */
  readonly fraction?: number;
  readonly rounds: RoundView[];
  readonly evaluations: EvaluationRecord[];
  /** The last round. Unlike `rounds`, it is not changed in place, so an older view still has its own. */
  readonly latest?: ClosedRound;
  /** The round after that, if it is taking long. */
  readonly underway?: Underway;
  readonly down: Traffic;
  readonly up: Traffic;
  /** By the number of seats that were needed and gave no reply: how many such rounds there were, and the sum of their Err. */
  readonly errors: Map<number, { rounds: number; total: number }>;
  readonly warnings: readonly string[];
  readonly liars: readonly Liar[];
  readonly privacy?: PrivacyRecord;
  readonly ending?: Ending;
  readonly confusion?: ConfusionMatrix;
  readonly fit?: FitPoint[];
}

export interface ClusterView {
  readonly devices: DeviceView[];
  readonly notices: string[];
  readonly run?: RunView;
}

export const EMPTY_VIEW: ClusterView = { devices: [], notices: [] };

/** A seat that brings nothing still has a shard, which is neither drawn nor counted. */
export function isEmptyShard(shard: ShardView | undefined): boolean {
  return shard?.classes.length === 0;
}

/** Every seat of the run, empty or not, in order. */
export function seatIds({ seats }: RunView): SeatId[] {
  return range(seats).map(seatId);
}

export function nonEmptyShardIds({ shards }: RunView): ShardId[] {
  return shards.flatMap((shard, index) => (isEmptyShard(shard) ? [] : shardId(index)));
}

/** The device that has a seat or, once the run is over, that last had it. */
export function holderOf({ seated }: RunView, seat: SeatId): DeviceView | undefined {
  return seated.findLast((device) => device.seat === seat);
}

export function applyEvent(view: ClusterView, event: ClusterEvent): ClusterView {
  switch (event.type) {
    case "devices":
      return { ...view, devices: event.devices, run: view.run && withDevices(view.run, event.devices) };
    case "notice":
      return { ...view, notices: [...new Set([...view.notices, event.message])].slice(-MAX_NOTICES) };
    case "plan":
      return { ...view, notices: [], run: emptyRun(event.plan) };
    default:
      return view.run ? { ...view, run: applyToRun(view.run, event) } : view;
  }
}

function emptyRun(plan: PlanView): RunView {
  return {
    plan,
    shards: [],
    seated: [],
    seats: plan.job.workers,
    phase: "gathering",
    detail: "",
    rounds: [],
    evaluations: [],
    down: NO_TRAFFIC,
    up: NO_TRAFFIC,
    errors: new Map(),
    warnings: [],
    liars: [],
  };
}

function withDevices(run: RunView, devices: readonly DeviceView[]): RunView {
  const seated = devices.filter(({ seat }) => seat !== null);
  if (run.ending || seated.length === 0) return run;
  return { ...run, seated, seats: Math.max(run.seats, ...seated.map(({ seat }) => (seat ?? 0) + 1)) };
}

function withPhase(run: RunView, event: PhaseEvent): RunView {
  return { ...run, phase: event.phase, detail: event.detail, fraction: event.progress?.fraction };
}

function withHistory(run: RunView, { rounds, evaluations }: Resumed): RunView {
  let seconds = 0;
  // A checkpoint does not say which seats were idle, so none is taken to have been.
  const refilled = rounds.reduce(
    (view, record) => withRecord(view, { ...record, seconds: (seconds += record.ms / 1000), idle: [] }),
    run,
  );
  return { ...refilled, evaluations: [...evaluations] };
}

function withRound(run: RunView, event: RoundEvent): RunView {
  const { record, trace, seconds } = event;
  const idle = idleSeats(run.plan, trace.seats, run.seated);
  const seats = withDueShards(run.plan, trace.seats);
  const latest = { ...event, trace: { ...trace, seats }, shards: run.shards, idle };
  // The shards event can arrive after the first round, so that round's queues count too.
  const firstHolders =
    run.firstHolders ??
    run.shards.map(({ seats }, shard) => [
      ...seats,
      ...trace.seats.filter(({ queue }) => queue.includes(shardId(shard))).map(({ seat }) => seat),
    ]);
  return { ...withRecord(run, { ...record, seconds, idle }), latest, firstHolders, underway: undefined };
}

function withRecord(run: RunView, record: RoundView): RunView {
  run.rounds.push(record);
  const missing = Math.max(0, run.seats - record.responders.length - record.idle.length);
  const { rounds = 0, total = 0 } = run.errors.get(missing) ?? {};
  run.errors.set(missing, { rounds: rounds + 1, total: total + record.error });
  const plain = uncodedWorkers(run, record) * run.plan.parameters * Float32Array.BYTES_PER_ELEMENT;
  const { bytesDown, bytesUp, bytesLate } = record;
  return { ...run, down: plus(run.down, bytesDown, plain), up: plus(run.up, bytesUp + bytesLate, plain) };
}

/** Without a code, it takes a worker for each shard that the round recovered, however few answered for them. */
function uncodedWorkers(run: RunView, { responders, error }: RoundRecord): number {
  const { workers, m } = run.plan.job;
  const shards = run.shards.length > 0 ? nonEmptyShardIds(run).length : workers;
  return Math.max(responders.length, Math.floor(shards - error / m + NEGLIGIBLE_SHARDS));
}

function plus(traffic: Traffic, sent: number, plain = 0): Traffic {
  return { sent: traffic.sent + sent, plain: traffic.plain + plain };
}

function applyToRun(run: RunView, event: ClusterEvent): RunView {
  switch (event.type) {
    case "shards": {
      const seats = event.shards.reduce(
        (most, shard) => Math.max(most, ...shard.seats.map((seat) => seat + 1)),
        run.seats,
      );
      return { ...run, shards: event.shards, seats };
    }
    case "resumed":
      return withHistory(run, event);
    case "phase":
      return withPhase(run, event);
    case "round":
      return withRound(run, event);
    case "underway":
      return { ...run, underway: { ...event, seats: withDueShards(run.plan, event.seats) } };
    case "late": {
      const at = run.rounds.findLastIndex(({ round }) => round === event.round);
      if (at >= 0) run.rounds[at] = withLateReply(run.rounds[at], event);
      return { ...run, up: plus(run.up, event.bytes) };
    }
    case "evaluation":
      run.evaluations.push(event.record);
      return { ...run };
    case "liar":
      return { ...run, liars: [...run.liars, event] };
    case "privacy":
      return { ...run, privacy: event.record };
    case "warning":
      return { ...run, warnings: [...new Set([...run.warnings, event.message])] };
    case "ended":
      return { ...run, ending: event.ending, confusion: event.confusion, fit: event.fit, underway: undefined };
    default:
      return run;
  }
}
