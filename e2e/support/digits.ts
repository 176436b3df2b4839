import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Dataset } from "../../shared/data/dataset.ts";
import { MNIST_FILES, readIdxDataset } from "../../shared/data/idx.ts";
import { sliceRows } from "../../shared/data/rows.ts";
import { MNIST_DIR } from "../../signaling-server/mnist.ts";

export function mnist(): Dataset {
  return readIdxDataset(
    MNIST_FILES.map((path) => ({ path, bytes: readFileSync(join(MNIST_DIR, path)) })),
    "mnist",
  );
}

/** A twentieth of MNIST, for scenarios in which dealing all of it would only cost time. */
export function fewDigits(): Dataset {
  const { task, train, test } = mnist();
  return { name: "digits", task, train: sliceRows(train, 0, 3000), test: sliceRows(test, 0, 500) };
}
