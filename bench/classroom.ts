import type { Emit } from "../shared/cluster/events.ts";
import type { Report } from "../shared/cluster/report.ts";
import { digits } from "./datasets.ts";
import { type Effort, seeds } from "./effort.ts";
import { NO_TARGET, percent, printTable, target, times } from "./markdown.ts";
import { LINK, onSharedLink } from "./network.ts";
import { CLASSROOM, raceColumns, showSeconds, timeToTarget } from "./race.ts";
import { inColdTabs, run, type Settings, WORKERS } from "./runs.ts";

const LONGEST_SECONDS = 180;
const LOCAL_STEPS = [5, 20];
/** Between the pace of a shard and what `auto` learns, which has a margin for jitter. */
const DROP_DEADLINES = [40, 60, "auto"];

interface Policy {
  readonly name: string;
  readonly settings: Settings;
  /** How many times as fast as this the defaults must be. */
  readonly beatenBy?: number;
}

const DEFAULTS: Policy = { name: "adaptive (the defaults)", settings: {} };
const SAME_CODEC: Policy = { name: "wait-all", settings: { scheme: "wait-all", compress: "low-rank" } };
const PLAIN: Policy = { name: "wait-all", settings: { scheme: "wait-all", precision: "float32" } };

const OTHERS: Policy[] = [
  { name: "adaptive --m 1", settings: { m: 1 } },
  { name: "adaptive", settings: { precision: "int4" } },
  ...LOCAL_STEPS.map((localSteps) => ({ name: `adaptive, ${localSteps} local steps`, settings: { localSteps } })),
  ...["diagonal", "cyclic"].map((scheme) => ({ name: scheme, settings: { scheme } })),
  ...DROP_DEADLINES.map((deadline) => ({
    name: `drop --deadline ${deadline}`,
    settings: { scheme: "drop", compress: "low-rank", deadline },
  })),
  ...["sgd", "momentum"].map((optimizer) => ({
    name: `federated averaging, 5 local steps, ${optimizer === "sgd" ? "without" : "with"} server momentum`,
    settings: { ...SAME_CODEC.settings, localSteps: 5, optimizer },
  })),
];

export async function benchHeadline(effort: Effort): Promise<void> {
  await compare([{ ...SAME_CODEC, beatenBy: 0.9 }], { straggle: "none" }, effort);
  await compare(
    [
      { ...SAME_CODEC, beatenBy: 2.2 },
      { ...PLAIN, beatenBy: 10 },
    ],
    {},
    effort,
  );
}

export async function benchClassroom(effort: Effort): Promise<void> {
  for (const partition of ["by-label", "iid"]) await compare([...OTHERS, SAME_CODEC, PLAIN], { partition }, effort);
}

async function compare(rivals: readonly Policy[], changes: Settings, effort: Effort): Promise<void> {
  const policies = [DEFAULTS, ...rivals];
  const scenario = { ...CLASSROOM, ...changes, ...(effort.quick && { rounds: 1 }) };
  const reports = policies.map((): Report[] => []);
  for (const seed of seeds(effort.repeats)) {
    for (const [at, { settings }] of policies.entries()) {
      reports[at].push(await race({ ...scenario, ...settings, seed }, effort));
    }
  }
  const totals = reports.map((runs) => timeToTarget(runs, ({ setupSeconds, seconds }) => setupSeconds + seconds));
  printTable(
    `Time to ${percent(scenario.targetAccuracy, 0)} on ${scenario.partition} shards, --straggle ${scenario.straggle}`,
    policies.map(({ name, beatenBy }, at) => {
      const ratio = totals[at] / totals[0];
      return {
        Policy: name,
        ...raceColumns(reports[at]),
        "Seconds, with set-up": showSeconds(totals[at]),
        "Time ÷ the defaults'": times(ratio),
        ...(beatenBy ? target(`at least ${beatenBy}×`, Number.isFinite(ratio) && ratio >= beatenBy) : NO_TARGET),
      };
    }),
    `${WORKERS} tabs on ${LINK}, with --pace ${scenario.pace}, timed from having enough workers. Every run has a ` +
      `new browser, so no worker starts with any rows. Medians over ${effort.repeats} seed(s). ` +
      `A run is given ${scenario.rounds} rounds or ${LONGEST_SECONDS} s.`,
  );
}

async function race(settings: Settings, effort: Effort): Promise<Report> {
  const dataset = await digits(effort);
  const timeUp = new AbortController();
  const onEvent: Emit = (event) => {
    if (event.type === "round" && event.seconds > LONGEST_SECONDS) timeUp.abort();
  };
  return inColdTabs((room) => onSharedLink(() => run(room, settings, { dataset, onEvent, signal: timeUp.signal })));
}
