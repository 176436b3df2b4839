import type { TabRoom } from "../cli/tab-room.ts";
import type { Dataset } from "../shared/data/dataset.ts";
import { mean, median } from "../shared/lists.ts";
import { fewDigits } from "./datasets.ts";
import type { Effort } from "./effort.ts";
import { NO_TARGET, printTable, target, times } from "./markdown.ts";
import { kernelBytes, LINK, LINK_BITS_PER_SECOND, onSharedLink } from "./network.ts";
import { codecOf } from "./race.ts";
import { inWarmTabs, medianRound, run, type Settings, settled, SETTLING_ROUNDS, WORKERS } from "./runs.ts";

const TIMES_FEWER = { payload: 100, kernel: 60 };
const OVERHEAD = 1.35;
const QUICK_ROUNDS = 1;

/** Each is counted over a few seconds' worth of rounds. */
const DEFAULTS = { scheme: "adaptive", rounds: 96 };
const INT4 = { scheme: "adaptive", precision: "int4", rounds: 20 };
const INT8 = { scheme: "adaptive", precision: "int8", rounds: 12 };
const UNCODED = { scheme: "wait-all", precision: "float32", rounds: 3 };
const CASES = [DEFAULTS, INT4, INT8, UNCODED];

interface Traffic {
  readonly codec: string;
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
  const named = (at: number) => ({ Scheme: CASES[at].scheme, Codec: results[at].codec });
  printTable(
    "Bytes per round",
    results.map(({ kernel, payload }, at) => {
      const fewer = { payload: baseline.payload / payload, kernel: baseline.kernel / kernel };
      const met = fewer.payload >= TIMES_FEWER.payload && fewer.kernel >= TIMES_FEWER.kernel;
      return {
        ...named(at),
        "Payload, kB": (payload / 1000).toFixed(1),
        "Times fewer": times(fewer.payload),
        "Counted by the kernel, kB": (kernel / 1000).toFixed(1),
        "Times fewer, by the kernel": times(fewer.kernel),
        ...(CASES[at] === DEFAULTS ? target(`${TIMES_FEWER.payload}× and ${TIMES_FEWER.kernel}×`, met) : NO_TARGET),
      };
    }),
    "Means over a run's settled rounds, with the rows already dealt. The kernel's count has every header and control " +
      "message. It is the difference between a long run and a short one, which cancels the cost of starting.",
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
    return { ...report, bytes: kernelBytes() - before };
  };
  // These shards are small enough to be dealt whole. This run deals them, so that no other has to.
  await counted(1);
  const settling = quick ? 1 : SETTLING_ROUNDS;
  const short = await counted(settling);
  const extra = quick ? QUICK_ROUNDS : settings.rounds;
  const samples: Omit<Traffic, "codec">[] = [];
  while (samples.length < repeats) {
    const { rounds, bytes } = await counted(settling + extra);
    samples.push({
      kernel: (bytes - short.bytes) / extra,
      payload: mean(settled(rounds).map(({ bytesDown, bytesUp, bytesLate }) => bytesDown + bytesUp + bytesLate)),
      ms: medianRound(rounds, ({ ms }) => ms),
    });
  }
  const typical = (key: Exclude<keyof Traffic, "codec">) => median(samples.map((sample) => sample[key]));
  return { codec: codecOf(short), kernel: typical("kernel"), payload: typical("payload"), ms: typical("ms") };
}
