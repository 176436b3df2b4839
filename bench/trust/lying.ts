import type { Dataset, Rows } from "../../shared/data/dataset.ts";
import { LIES } from "../../shared/job.ts";
import { range, sum } from "../../shared/lists.ts";
import { digits, digitsInTabs } from "../datasets.ts";
import { type Effort, QUICK_ROUNDS } from "../effort.ts";
import { NO_TARGET, percent, printTable, type Row, target } from "../markdown.ts";
import { inWarmTabs, run, type Settings, WORKERS } from "../runs.ts";
import { runSimulated, type Staging } from "../simulated.ts";

const LIARS = 2;
const NAMED_WITHIN = 10;
const BEARABLE_POINTS = 1;
/** An honest worker leaves this often, and comes back two rounds later. */
const ROUNDS_PER_FAULT = 20;
const HONEST = { verify: true, straggle: "random:0.2", partition: "by-label" };

/** What two liars do to a run, with and without the check. */
export async function benchLying(effort: Effort): Promise<void> {
  const dataset = await digits(effort);
  const settings = { partition: "by-label", precision: "int8", rounds: effort.quick ? QUICK_ROUNDS : 300 };
  const { accuracy: honest } = await runSimulated(settings, dataset);
  const rows: Row[] = [
    { Lie: "none", "Without --verify": percent(honest), "With it": "-", "Named in rounds": "-", ...NO_TARGET },
  ];
  for (const kind of LIES) {
    const lying = { ...settings, lie: `${kind}:${LIARS}` };
    const named: number[] = [];
    const onEvent: Staging["onEvent"] = (event) =>
      event.type === "liar" && event.seat < LIARS && named.push(event.round);
    const { accuracy, liars } = await runSimulated({ ...lying, verify: true }, dataset, {}, { onEvent });
    const unchecked = await runSimulated(lying, dataset).then(
      (report) => percent(report.accuracy),
      () => "the run failed",
    );
    const areNamed = named.length === LIARS && liars?.length === LIARS && Math.max(...named) <= NAMED_WITHIN;
    rows.push({
      ...{
        Lie: lying.lie,
        "Without --verify": unchecked,
        "With it": percent(accuracy),
        "Named in rounds": named.join(", "),
      },
      ...target(
        `${NAMED_WITHIN} rounds, ${BEARABLE_POINTS} point`,
        areNamed && 100 * (honest - accuracy) <= BEARABLE_POINTS,
      ),
    });
  }
  printTable(`Accuracy with ${LIARS} liars among ${WORKERS} workers, by label, simulated`, rows);
}

/** Whether honest workers are ever accused. The coordinator checks on wasm. */
export async function benchAccusations(effort: Effort): Promise<void> {
  const dataset = await digits(effort);
  const small = thumbnails(dataset);
  const cut = (settings: Settings) => ({ ...HONEST, ...settings, ...(effort.quick && { rounds: QUICK_ROUNDS }) });
  const trials: [string, Dataset, Settings][] = [
    ["mlp on 8×8 digits, int8", small, { rounds: 4000 }],
    ["mlp on 8×8 digits, int4", small, { rounds: 2000, precision: "int4" }],
    ["mlp on 8×8 digits, float32, batch 4", small, { rounds: 3400, precision: "float32", batch: 4 }],
    ["cnn on 8×8 digits", small, { rounds: 300, model: "cnn", batch: 8 }],
    ["mlp on MNIST", dataset, { rounds: 100 }],
  ];
  const rows: Row[] = [];
  const addRow = (Run: string, Backends: string, { rounds, liars = [] }: { rounds: unknown[]; liars?: number[] }) =>
    rows.push({ Run, Backends, Rounds: rounds.length, Accused: liars.length, ...target("nobody", liars.length === 0) });
  for (const [name, data, settings] of trials) {
    addRow(
      name,
      "wasm and cpu",
      await runSimulated(cut(settings), data, {}, { backends: ["wasm", "cpu"], onEvent: dropLinks }),
    );
  }
  const inTabs = { dataset: await digitsInTabs(effort) };
  addRow(
    "mlp on MNIST, in tabs",
    "WebGL",
    await inWarmTabs((room) => run(room, cut({ rounds: 200, backend: "webgl" }), inTabs)),
  );
  printTable("Honest workers under --verify, with stragglers and, in the simulator, lost links", rows);
}

const dropLinks: Staging["onEvent"] = (event, { cluster, workers }) => {
  if (event.type !== "round") return;
  const { round, ms } = event.record;
  const worker = workers[Math.floor(round / ROUNDS_PER_FAULT) % workers.length];
  // At a different point of the round each time.
  if (round % ROUNDS_PER_FAULT === 1) cluster.clock.after((ms * (round % 11)) / 11, () => worker.leave());
  if (round % ROUNDS_PER_FAULT === 3) void worker.serve(cluster.connect());
};

/** The middle 24×24 pixels of each digit at 8×8, on which ten thousand rounds take minutes. */
function thumbnails({ name, task, train, test }: Dataset): Dataset {
  const shrink = ({ features, labels }: Rows): Rows => ({
    labels,
    features: new Uint8Array(labels.length * 64).map((_, at) => {
      const corner = 784 * (at >> 6) + 28 * (2 + 3 * ((at >> 3) & 7)) + 2 + 3 * (at & 7);
      return sum(range(9).map((pixel) => features[corner + 28 * Math.floor(pixel / 3) + (pixel % 3)])) / 9;
    }),
  });
  return { name, task: { ...task, shape: [8, 8, 1] }, train: shrink(train), test: shrink(test) };
}
