import type { Task } from "../../../shared/data/dataset.ts";

/** The dataset that the user gave the coordinator's page, in place of MNIST. Saved runs store it in this shape. */
export interface ChosenData {
  readonly name: string;
  readonly task: Task;
  readonly packed: Blob;
}
