import type { TabRoom } from "../cli/tab-room.ts";
import type { Emit } from "../shared/cluster/events.ts";
import { planCode } from "../shared/cluster/plan.ts";
import type { Report } from "../shared/cluster/report.ts";
import type { Dataset } from "../shared/data/dataset.ts";
import { InputError } from "../shared/input-error.ts";
import { parseJob } from "../shared/job.ts";
import { median } from "../shared/lists.ts";
import { PRECISIONS } from "../shared/wire/vector.ts";
import { digitsInTabs } from "./datasets.ts";
import { type Effort, seeds } from "./effort.ts";
import { NO_TARGET, percent, printTable, type Row, target, times } from "./markdown.ts";
import { LINK, onSharedLink } from "./network.ts";
import { inWarmTabs, medianRound, run, type Settings, WORKERS } from "./runs.ts";

const CLASSROOM = { workers: WORKERS, pace: 20, straggle: "slow:2x10", targetAccuracy: 0.93 };
const CAP = { rounds: 300, seconds: 180, quickRounds: 1 };
const LOCAL_STEPS = [5, 20];
const OWN_PRECISION = planCode(parseJob(CLASSROOM)).precision;

interface Policy {
  readonly name: string;
  readonly settings: Settings;
  /** How many times as fast as this the defaults must be, on by-label shards. */
  readonly beatenBy?: number;
}

const DEFAULTS: Policy = { name: "adaptive (the defaults)", settings: { precision: "auto" } };
const WAIT_ALL: Policy[] = [
  { name: "wait-all", settings: { scheme: "wait-all" }, beatenBy: 1.5 },
  { name: "wait-all", settings: { scheme: "wait-all", precision: "float32" }, beatenBy: 6 },
];

/** Policies that hold the same shards are neighbours, since a worker keeps its shards from one run to the next. */
const POLICIES: Policy[] = [
  DEFAULTS,
  ...LOCAL_STEPS.map((localSteps) => ({ name: `adaptive, ${localSteps} local steps`, settings: { localSteps } })),
  ...["diagonal", "cyclic", "drop"].map((scheme) => ({ name: scheme, settings: { scheme } })),
  ...LOCAL_STEPS.map((localSteps) => ({
    name: `federated averaging, ${localSteps} local steps`,
    settings: { scheme: "wait-all", localSteps },
  })),
  ...WAIT_ALL,
];

/** The defaults' precision or, if the code that this seed draws cannot bear that, the smallest that it can. */
function bearablePrecision(settings: Settings): string {
  const allowed = PRECISIONS.slice(0, PRECISIONS.indexOf(OWN_PRECISION) + 1);
  return allowed.findLast((precision) => isAccepted({ ...settings, precision })) ?? "float32";
}

function isAccepted(settings: Settings): boolean {
  try {
    planCode(parseJob({ ...CLASSROOM, ...settings }));
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export function benchHeadline(effort: Effort): Promise<void> {
  return compare([DEFAULTS, ...WAIT_ALL], ["by-label"], effort);
}

export function benchClassroom(effort: Effort): Promise<void> {
  return compare(POLICIES, ["by-label", "iid"], effort);
}

async function compare(policies: readonly Policy[], partitions: readonly string[], effort: Effort): Promise<void> {
  const dataset = await digitsInTabs(effort);
  const rounds = effort.quick ? CAP.quickRounds : CAP.rounds;
  await inWarmTabs((room) =>
    onSharedLink(async () => {
      for (const partition of partitions) {
        const reports = policies.map((): Report[] => []);
        for (const seed of seeds(effort.repeats)) {
          for (const [at, { settings }] of policies.entries()) {
            reports[at].push(await race(room, { ...settings, partition, seed, rounds }, dataset));
          }
        }
        const defaultSeconds = secondsToTarget(reports[policies.indexOf(DEFAULTS)]);
        printTable(
          `Classroom, ${partition} shards: time to ${percent(CLASSROOM.targetAccuracy, 0)}`,
          policies.map((policy, at) => rowOf(policy, reports[at], defaultSeconds)),
          `${WORKERS} tabs on ${LINK}, with --pace ${CLASSROOM.pace} --straggle ${CLASSROOM.straggle}. ` +
            `Medians over ${effort.repeats} seed(s). A run is given ${rounds} rounds or ${CAP.seconds} s.`,
        );
      }
    }),
  );
}

function race(room: TabRoom, settings: Settings, dataset: Dataset | undefined): Promise<Report> {
  const timeUp = new AbortController();
  const onEvent: Emit = (event) => {
    if (event.type === "round" && event.seconds > CAP.seconds) timeUp.abort();
  };
  return run(
    room,
    { ...CLASSROOM, precision: bearablePrecision(settings), ...settings },
    { dataset, onEvent, signal: timeUp.signal },
  );
}

/** A run that missed the target counts as endless. */
function secondsToTarget(reports: readonly Report[]): number {
  return median(reports.map(({ ending, seconds }) => (ending.reason === "target" ? seconds : Infinity)));
}

function rowOf({ name, beatenBy }: Policy, reports: readonly Report[], defaultSeconds: number): Row {
  const typical = (measure: (report: Report) => number) => median(reports.map(measure));
  const seconds = secondsToTarget(reports);
  const ratio = seconds / defaultSeconds;
  const [{ job }] = reports;
  return {
    Policy: name,
    Precision: [...new Set(reports.map(({ job }) => job.precision))].join(", "),
    Seconds: Number.isFinite(seconds) ? seconds.toFixed(1) : "not reached",
    Accuracy: percent(typical(({ accuracy }) => accuracy)),
    Rounds: typical(({ rounds }) => rounds.length),
    "Median round, ms": typical(({ rounds }) => medianRound(rounds, ({ ms }) => ms)).toFixed(0),
    "Time ÷ the defaults'": times(ratio),
    ...(beatenBy && job.partition === "by-label"
      ? target(`at least ${beatenBy}×`, Number.isFinite(ratio) && ratio >= beatenBy)
      : NO_TARGET),
  };
}
