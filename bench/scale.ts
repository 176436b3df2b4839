import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { TabRoom } from "../cli/tab-room.ts";
import type { Emit } from "../shared/cluster/events.ts";
import type { Report } from "../shared/cluster/report.ts";
import type { Dataset } from "../shared/data/dataset.ts";
import { parseJob } from "../shared/job.ts";
import { simulate } from "../training/simulation.ts";
import { fewDigits, widened } from "./datasets.ts";
import type { Effort } from "./effort.ts";
import { megabytes, NO_TARGET, percent, printTable, target, times } from "./markdown.ts";
import { LINK, onSharedLink } from "./network.ts";
import { inWarmTabs, medianRound, openWorkers, reportOf, runWatched, WORKERS } from "./runs.ts";
import { tabMemory } from "./tab-memory.ts";

const MORE_TABS = [14, 31];
const MORE_SIMULATED = [31, 200];
const MODEL_FACTOR = 10;
const ROUNDS = { full: 50, quick: 2 };
const WORK_SHARE = 0.1;

interface Cost {
  readonly workers: number;
  readonly parameters: number;
  readonly roundMs: number;
  readonly workMs: number;
  readonly bytes: number;
}

export async function benchScale({ quick }: Effort): Promise<void> {
  const rounds = quick ? ROUNDS.quick : ROUNDS.full;
  const dataset = await fewDigits();
  const inTabs = await inWarmTabs(async (room) => {
    const costs = [await costInTabs(room, WORKERS, dataset, rounds)];
    const largeModel = await costInTabs(room, WORKERS, widened(dataset, MODEL_FACTOR), rounds);
    for (const workers of MORE_TABS) costs.push(await costInTabs(room, workers, dataset, rounds));
    return [...costs, largeModel];
  });
  print("in tabs", inTabs, `On ${LINK}, over ${rounds} rounds. Memory is the coordinator's whole tab, while training.`);

  const simulated: Cost[] = [];
  for (const workers of [WORKERS, ...MORE_SIMULATED]) simulated.push(await simulatedCost(workers, dataset, rounds));
  print(
    "simulated",
    simulated,
    "A round is its virtual time on such a link, plus the coordinator's work in real time. " +
      "Memory is an upper bound: the whole process, with the workers in it.",
  );
}

async function costInTabs(room: TabRoom, workers: number, dataset: Dataset, rounds: number): Promise<Cost> {
  await openWorkers(room, workers);
  const { report, seen } = await onSharedLink(() =>
    runWatched(room, { workers }, { dataset }, (reach) => reach(rounds).then(() => tabMemory(room.coordinator))),
  );
  // Collecting garbage disturbed the later rounds.
  return costOf({ ...report, rounds: report.rounds.slice(0, rounds) }, seen.bytes);
}

async function simulatedCost(workers: number, dataset: Dataset, rounds: number): Promise<Cost> {
  let bytes = NaN;
  const emit: Emit = (event) => {
    if (event.type === "round" && event.record.round === rounds) bytes = processMemory();
  };
  const settings = { workers, rounds };
  const outcome = await simulate(parseJob(settings), { dataset, emit, stopwatch: () => performance.now() });
  const cost = costOf(reportOf(settings, outcome), bytes);
  return { ...cost, roundMs: cost.roundMs + cost.workMs };
}

function processMemory(): number {
  setFlagsFromString("--expose-gc");
  // Array buffers are freed in the background, and the second collection waits for the first's.
  runInNewContext("gc(); gc()");
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

function costOf({ job, parameters, rounds }: Report, bytes: number): Cost {
  const roundMs = medianRound(rounds, ({ ms }) => ms);
  return { workers: job.workers, parameters, roundMs, workMs: medianRound(rounds, ({ workMs }) => workMs), bytes };
}

/** The first cost is the one that the others are held against. */
function print(where: string, costs: readonly Cost[], note: string): void {
  const [first] = costs;
  const size = ({ workers, parameters }: Cost) => workers * parameters;
  const named = ({ workers, parameters }: Cost) => ({ Workers: workers, Parameters: parameters });
  printTable(
    `The coordinator's share of a round, ${where}`,
    costs.map((cost) => ({
      ...named(cost),
      "Median round, ms": cost.roundMs.toFixed(0),
      "Its work, ms": cost.workMs.toFixed(1),
      Share: percent(cost.workMs / cost.roundMs),
      ...target(`under ${percent(WORK_SHARE, 0)}`, cost.workMs / cost.roundMs < WORK_SHARE),
    })),
  );
  printTable(
    `The coordinator's growth, ${where}`,
    costs.map((cost) => {
      const [grown, time, memory] = [size(cost) / size(first), cost.workMs / first.workMs, cost.bytes / first.bytes];
      return {
        ...named(cost),
        "ns per worker × parameter": ((1e6 * cost.workMs) / size(cost)).toFixed(1),
        "Memory, MB": megabytes(cost.bytes),
        "Time grew": times(time),
        "Memory grew": times(memory),
        ...(cost === first ? NO_TARGET : target(`both at most ${times(grown)}`, Math.max(time, memory) <= grown)),
      };
    }),
    note,
  );
}
