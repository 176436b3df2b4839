import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { readTableDataset } from "../shared/data/table/read.ts";
import { median, range } from "../shared/lists.ts";
import { gaussian, randomIndex, seededRandom } from "../shared/random.ts";
import type { Effort } from "./effort.ts";
import { megabytes, NO_TARGET, printTable, target, times } from "./markdown.ts";

const SIZES = [25_000, 100_000];
const QUICK_SIZES = [500, 2000];
const NUMBER_COLUMNS = 10;
/** Linear growth keeps the cost of a row the same. Quadratic growth would multiply it by 4. */
const MOST_GROWTH = 1.5;
const SELF = fileURLToPath(import.meta.url);

interface Cost {
  readonly ms: number;
  readonly bytes: number;
}

export function benchTable({ quick, repeats }: Effort): void {
  const results = (quick ? QUICK_SIZES : SIZES).map((rows) => {
    const costs = range(repeats).map(() => measureApart(rows));
    return { rows, ms: median(costs.map(({ ms }) => ms)), bytes: median(costs.map(({ bytes }) => bytes)) };
  });
  const [first] = results;
  printTable(
    "Loading a CSV",
    results.map((result) => {
      const growth = (cost: keyof Cost) => result[cost] / result.rows / (first[cost] / first.rows);
      const isLinear = Math.max(growth("ms"), growth("bytes")) <= MOST_GROWTH;
      return {
        Rows: result.rows,
        "Time, ms": result.ms.toFixed(0),
        "Peak memory, MB": megabytes(result.bytes),
        "Time per row": times(growth("ms")),
        "Memory per row": times(growth("bytes")),
        ...(result === first ? NO_TARGET : target(`both at most ${MOST_GROWTH}×`, isLinear)),
      };
    }),
    `An identifier, ${NUMBER_COLUMNS} numbers, a category and a label in each row. Medians over ${repeats} run(s).`,
  );
}

/** A process remembers only its highest use of memory, so each size needs its own. */
function measureApart(rows: number): Cost {
  const printed = execFileSync(process.execPath, [...process.execArgv, SELF, String(rows)], { encoding: "utf8" });
  return JSON.parse(printed) as Cost;
}

function measure(rows: number): Cost {
  const before = process.memoryUsage.rss();
  const bytes = sampleCsv(rows);
  const began = performance.now();
  readTableDataset({ path: "sample.csv", bytes }, { name: "sample" });
  return { ms: performance.now() - began, bytes: 1024 * process.resourceUsage().maxRSS - before };
}

function sampleCsv(rows: number): Uint8Array {
  const random = seededRandom("table");
  const header = ["id", ...range(NUMBER_COLUMNS).map((column) => `x${column}`), "site", "class"];
  const lines = range(rows).map((row) => {
    const numbers = range(NUMBER_COLUMNS).map(() => gaussian(random).toFixed(4));
    return [`r${row}`, ...numbers, `site ${randomIndex(random, 8)}`, randomIndex(random, 3)].join();
  });
  return Buffer.from([header.join(), ...lines].join("\n"));
}

if (process.argv[1] === SELF) console.log(JSON.stringify(measure(Number(process.argv[2]))));
