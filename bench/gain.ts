// Where the gain comes from. It runs in the simulator, whose times are a model's and do not depend on this machine.

import type { Report } from "../shared/cluster/report.ts";
import type { Hardware } from "../shared/cluster/simulation/virtual-cluster.ts";
import { digits } from "./datasets.ts";
import { type Effort, seeds } from "./effort.ts";
import { percent, printTable, type Row, times } from "./markdown.ts";
import { type CaseOf, casesOf, type SectionOptions } from "./options.ts";
import { CLASSROOM, raceColumns, showSeconds, timeToTarget } from "./race.ts";
import { type Settings, WORKERS } from "./runs.ts";
import { runSimulated } from "./simulated.ts";

const UPLINK_BITS_PER_SECOND = 2e6;
const SLOWDOWNS = [3, 5, 10];
/** From just above the pace of a shard. */
const DROP_DEADLINES = [25, 28, 32, 40, "auto"];
const LOCAL_STEPS = 5;

const FLOAT32 = { scheme: "wait-all", precision: "float32" };
const LOW_RANK = { scheme: "wait-all", compress: "low-rank" };
const INT4 = { precision: "int4" };

/** Runs the classroom with these changes, once for each seed. */
type Race = (settings: Settings, hardware?: Partial<Hardware>) => Promise<Report[]>;

const TABLES: Record<CaseOf<"gain">, (race: Race) => Promise<void>> = {
  split: (race) => printSplit("one shared link", race),
  uplinks: (race) =>
    printSplit(`a ${UPLINK_BITS_PER_SECOND / 1e6} Mbit/s uplink for each device`, (settings) =>
      race(settings, { uplinkBitsPerSecond: UPLINK_BITS_PER_SECOND }),
    ),
  halving: printHalving,
  stragglers: printStragglers,
  baselines: printBaselines,
};

export async function benchGain(options: Effort & SectionOptions): Promise<void> {
  const dataset = await digits(options);
  const repeats = options.askedRepeats ?? 1;
  const scenario = { ...CLASSROOM, ...(options.quick && { rounds: 1 }) };
  const finished = new Map<string, Report[]>();
  const race: Race = async (changes, hardware) => {
    const settings = { ...scenario, ...changes };
    const key = JSON.stringify([settings, hardware]);
    const reports = finished.get(key) ?? [];
    for (const seed of seeds(repeats).slice(reports.length)) {
      reports.push(await runSimulated({ ...settings, seed }, dataset, hardware));
    }
    finished.set(key, reports);
    return reports;
  };
  console.log(
    `In the simulator: ${WORKERS} workers on 50 Mbit/s train to ${percent(scenario.targetAccuracy, 0)}, with --pace ` +
      `${scenario.pace} and, unless a table says otherwise, ${scenario.partition} shards and --straggle ` +
      `${scenario.straggle}. Medians over ${repeats} seed(s). The simulator deals the rows of all ${scenario.rounds} ` +
      "rounds ahead, which tabs do not, so set-up is shown apart and is in no ratio. Coding and messages take no " +
      "processor time here.\n",
  );
  for (const name of casesOf("gain", options)) await TABLES[name](race);
}

function secondsOf(reports: readonly Report[]): number {
  return timeToTarget(reports, ({ seconds }) => seconds);
}

function rowOf(name: string, reports: readonly Report[]): Row {
  return { Policy: name, ...raceColumns(reports), "Seconds in rounds": showSeconds(secondsOf(reports)) };
}

async function printSplit(links: string, race: Race): Promise<void> {
  const plain = await race(FLOAT32);
  const rows: Row[] = [{ ...rowOf("wait-all", plain), Adds: "-", "Gain from that": "-", "Gain in all": "-" }];
  for (const [uncoded, adaptive] of [
    [LOW_RANK, {}],
    [{ scheme: "wait-all", ...INT4 }, INT4],
  ]) {
    const steps = [
      { name: "wait-all", adds: "The codec", settings: uncoded },
      { name: "adaptive --m 1", adds: "Replication", settings: { ...adaptive, m: 1 } },
      { name: "adaptive", adds: "Halving", settings: adaptive },
    ];
    let before = plain;
    for (const { name, adds, settings } of steps) {
      const reports = await race(settings);
      const gainOver = (other: Report[]) => times(secondsOf(other) / secondsOf(reports));
      rows.push({
        ...rowOf(name, reports),
        Adds: adds,
        "Gain from that": gainOver(before),
        "Gain in all": gainOver(plain),
      });
      before = reports;
    }
  }
  printTable(
    `Codec, replication and halving, simulated on ${links}`,
    rows,
    "With low-rank replies, rounds are planned and one finisher sends both halves, so halving shows in the rows without that codec.",
  );
}

/** A straggler's peers send both halves of its shards, which takes as long as one whole vector. So this has none. */
async function printHalving(race: Race): Promise<void> {
  const withBlocks = (m: number) =>
    race({ ...INT4, m, straggle: "none" }, { uplinkBitsPerSecond: UPLINK_BITS_PER_SECOND });
  const [whole, halves] = [await withBlocks(1), await withBlocks(2)];
  printTable(`Halving with no stragglers, simulated on ${UPLINK_BITS_PER_SECOND / 1e6} Mbit/s uplinks`, [
    { ...rowOf("adaptive --m 1", whole), Gain: "-" },
    { ...rowOf("adaptive", halves), Gain: times(secondsOf(whole) / secondsOf(halves)) },
  ]);
}

async function printStragglers(race: Race): Promise<void> {
  const rows: Row[] = [];
  for (const straggle of ["none", ...SLOWDOWNS.map((factor) => `slow:2x${factor}`)]) {
    const [waiting, adapting] = [await race({ ...LOW_RANK, straggle }), await race({ straggle })];
    const gain = times(secondsOf(waiting) / secondsOf(adapting));
    rows.push(
      { Stragglers: straggle, ...rowOf("wait-all", waiting), Gain: "-" },
      { Stragglers: straggle, ...rowOf("adaptive (the defaults)", adapting), Gain: gain },
    );
  }
  printTable("Milder stragglers, simulated", rows);
}

async function printBaselines(race: Race): Promise<void> {
  for (const partition of ["by-label", "iid"]) {
    const defaults = await race({ partition });
    const against = (seconds: number) => ({ "Time ÷ the defaults'": times(seconds / secondsOf(defaults)) });
    const compared = (name: string, reports: Report[]) => ({ ...rowOf(name, reports), ...against(secondsOf(reports)) });
    const drop = await bestDrop((settings) => race({ ...settings, partition }));
    const rows = [
      compared("adaptive (the defaults)", defaults),
      compared(`drop --deadline ${drop[0].job.deadline}`, drop),
    ];
    for (const [optimizer, has] of [
      ["sgd", "without"],
      ["momentum", "with"],
    ]) {
      const reports = await race({ ...LOW_RANK, partition, localSteps: LOCAL_STEPS, optimizer });
      rows.push(compared(`federated averaging, ${LOCAL_STEPS} local steps, ${has} server momentum`, reports));
    }
    const exact = await race({ ...FLOAT32, partition });
    const stepMs = WORKERS * CLASSROOM.pace;
    const seconds = timeToTarget(exact, ({ rounds }) => (rounds.length * stepMs) / 1000);
    const alone = {
      Codec: "-",
      "Set-up, s": "-",
      "Median round, ms": stepMs,
      "Seconds in rounds": showSeconds(seconds),
    };
    printTable(
      `Other ways to train on ${partition} shards, simulated`,
      [...rows, { ...rowOf("One device alone", exact), ...alone, ...against(seconds) }],
      `drop has the best of the deadlines ${DROP_DEADLINES.join(", ")}: the soonest at the target, or else the most ` +
        "accurate. The device alone is worked out, not run: it takes the steps of float32 wait-all, whose arithmetic " +
        `is the same, and computes all ${WORKERS} shards at a fast worker's pace with no network.`,
    );
  }
}

async function bestDrop(race: Race): Promise<Report[]> {
  const tried: Report[][] = [];
  for (const deadline of DROP_DEADLINES) tried.push(await race({ ...LOW_RANK, scheme: "drop", deadline }));
  return tried.sort((a, b) => secondsOf(a) - secondsOf(b) || b[0].accuracy - a[0].accuracy)[0];
}
