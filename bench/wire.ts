import type { TabRoom } from "../cli/tab-room.ts";
import type { Dataset } from "../shared/data/dataset.ts";
import { median } from "../shared/lists.ts";
import { fewDigits } from "./datasets.ts";
import type { Effort } from "./effort.ts";
import { NO_TARGET, printTable, target, times } from "./markdown.ts";
import { kernelBytes, LINK, LINK_BITS_PER_SECOND, onSharedLink } from "./network.ts";
import { inWarmTabs, medianRound, run, type Settings, SETTLING_ROUNDS, WORKERS } from "./runs.ts";

const FEWER_BYTES = 9;
const OVERHEAD = 1.35;
const QUICK_ROUNDS = 2;

/** Each is counted over a few seconds' worth of rounds. */
const INT4 = { scheme: "adaptive", precision: "int4", rounds: 40 };
const INT8 = { scheme: "adaptive", precision: "int8", rounds: 30 };
const UNCODED = { scheme: "wait-all", precision: "float32", rounds: 8 };
const CASES = [INT4, INT8, UNCODED];

interface Traffic {
  readonly kernel: number;
  readonly payload: number;
  readonly ms: number;
}

export async function benchWire(effort: Effort): Promise<void> {
  const dataset = await fewDigits();
  const results: Traffic[] = [];
  await inWarmTabs((room) =>
    onSharedLink(async () => {
      for (const settings of CASES) results.push(await measure(room, settings, dataset, effort));
    }),
  );
  const baseline = results[CASES.indexOf(UNCODED)];
  const named = (at: number) => ({ Scheme: CASES[at].scheme, Precision: CASES[at].precision });
  printTable(
    "Bytes per round",
    results.map(({ kernel, payload }, at) => ({
      ...named(at),
      "Payload, kB": (payload / 1000).toFixed(0),
      "Counted by the kernel, kB": (kernel / 1000).toFixed(0),
      "Times fewer": times(baseline.kernel / kernel),
      ...(CASES[at] === INT4 ? target(`at least ${FEWER_BYTES}×`, baseline.kernel / kernel >= FEWER_BYTES) : NO_TARGET),
    })),
    "The kernel's count is the difference between a long run and a short one, which cancels the cost of starting.",
  );
  printTable(
    "Round time against the link's rate",
    results.map(({ ms, payload }, at) => {
      const idealMs = (1000 * 8 * payload) / LINK_BITS_PER_SECOND;
      return {
        ...named(at),
        "Median round, ms": ms.toFixed(0),
        "Payload bits ÷ rate, ms": idealMs.toFixed(0),
        Ratio: times(ms / idealMs),
        ...(CASES[at] === INT8 ? target(`at most ${OVERHEAD}×`, ms / idealMs <= OVERHEAD) : NO_TARGET),
      };
    }),
    `${WORKERS} tabs on ${LINK}, with no stragglers or pace. Medians over ${effort.repeats} run(s).`,
  );
}

async function measure(
  room: TabRoom,
  settings: Settings & { rounds: number },
  dataset: Dataset,
  { quick, repeats }: Effort,
): Promise<Traffic> {
  const counted = async (rounds: number) => {
    const before = kernelBytes();
    const report = await run(room, { ...settings, rounds }, { dataset });
    return { rounds: report.rounds, bytes: kernelBytes() - before };
  };
  // This run deals the shards, so that no other has to.
  await counted(1);
  const short = await counted(SETTLING_ROUNDS);
  const extra = quick ? QUICK_ROUNDS : settings.rounds;
  const samples: Traffic[] = [];
  while (samples.length < repeats) {
    const { rounds, bytes } = await counted(SETTLING_ROUNDS + extra);
    samples.push({
      kernel: (bytes - short.bytes) / extra,
      payload: medianRound(rounds, ({ bytesDown, bytesUp, bytesLate }) => bytesDown + bytesUp + bytesLate),
      ms: medianRound(rounds, ({ ms }) => ms),
    });
  }
  const typical = (key: keyof Traffic) => median(samples.map((sample) => sample[key]));
  return { kernel: typical("kernel"), payload: typical("payload"), ms: typical("ms") };
}
