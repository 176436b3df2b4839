import { digits } from "../datasets.ts";
import { type Effort, QUICK_ROUNDS } from "../effort.ts";
import { percent, printTable, type Row, target } from "../markdown.ts";
import { runSimulated } from "../simulated.ts";

const BEARABLE_POINTS = 0.5;

/** What a secure sum costs in accuracy, against float32 with nobody missing. */
export async function benchSecure(effort: Effort): Promise<void> {
  const dataset = await digits(effort);
  const rows: Row[] = [];
  for (const [workers, rounds] of [
    [7, 300],
    [30, 100],
  ]) {
    const settings = { workers, rounds: effort.quick ? QUICK_ROUNDS : rounds };
    const plain = await runSimulated({ ...settings, scheme: "wait-all", precision: "float32" }, dataset);
    const secure = await runSimulated({ ...settings, secure: true }, dataset);
    rows.push({
      ...{
        Devices: workers,
        Rounds: settings.rounds,
        Plain: percent(plain.accuracy, 2),
        "--secure": percent(secure.accuracy, 2),
      },
      "Rounds lost": secure.rounds.filter(({ responders }) => responders.length === 0).length,
      ...target(`within ${BEARABLE_POINTS} points`, 100 * (plain.accuracy - secure.accuracy) <= BEARABLE_POINTS),
    });
  }
  printTable("Accuracy with a secure sum, simulated", rows);
}
