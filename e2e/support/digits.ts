import type { Dataset } from "../../shared/data/dataset.ts";
import { sliceRows } from "../../shared/data/rows.ts";
import { readData } from "../../training/data.ts";

/** A twentieth of MNIST, for scenarios in which dealing all of it would only cost time. */
export async function fewDigits(): Promise<Dataset> {
  const { task, train, test } = await readData("mnist");
  return { name: "digits", task, train: sliceRows(train, 0, 3000), test: sliceRows(test, 0, 500) };
}
