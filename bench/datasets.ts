import type { Dataset, Rows } from "../shared/data/dataset.ts";
import { featureCount, pickRows, sliceRows } from "../shared/data/rows.ts";
import { range } from "../shared/lists.ts";
import { readData } from "../training/data.ts";
import type { Effort } from "./effort.ts";

const FEW = { train: 600, test: 100 };

let reading: Promise<Dataset> | undefined;

function mnist(): Promise<Dataset> {
  return (reading ??= readData("mnist"));
}

/** For where accuracy is not the subject. A round costs the same on any number of rows. */
export async function fewDigits(): Promise<Dataset> {
  const { task, train, test } = await mnist();
  return { name: "digits", task, train: sliceRows(train, 0, FEW.train), test: sliceRows(test, 0, FEW.test) };
}

export function digits({ quick }: Effort): Promise<Dataset> {
  return quick ? fewDigits() : mnist();
}

/** Tabs fetch MNIST by themselves, as they do when they are given no data. */
export async function digitsInTabs({ quick }: Effort): Promise<Dataset | undefined> {
  return quick ? fewDigits() : undefined;
}

/** Each row repeated end to end, which makes the model about `factor` times the size. */
export function widened({ name, task, train, test }: Dataset, factor: number): Dataset {
  const widen = (rows: Rows): Rows => {
    const repeated = range(rows.labels.length * factor).map((index) => Math.floor(index / factor));
    return { features: pickRows(rows, repeated).features, labels: rows.labels };
  };
  return { name, task: { ...task, shape: [factor * featureCount(task)] }, train: widen(train), test: widen(test) };
}
