import type { Dataset } from "../../shared/data/dataset.ts";
import type { Figure } from "./figure.ts";

/** How much sampling the experiments do. */
export interface Effort {
  /** For a scheme that draws a fresh B in each trial. */
  readonly drawnTrials: number;
  /** Straggler sets, for a scheme whose B is fixed. */
  readonly fixedTrials: number;
  /** These two take a solve for each point of each trial, where the others take one for a whole curve. */
  readonly gradientTrials: number;
  readonly nullSpaceTrials: number;
  /** Training runs that each loss curve averages. A round costs about eight times as much on the coset graph. */
  readonly initialisations: { readonly bibd: number; readonly coset: number };
  readonly rounds: number;
  /** How many of MNIST's training rows are used. Dealing all of them to 54 workers takes seconds for each run. */
  readonly rows: number;
}

export interface Context extends Effort {
  readonly seed: number;
  readonly mnist: () => Promise<Dataset>;
  /** Says what is being computed now. */
  readonly progress: (step: string) => void;
}

export type Experiment = (context: Context) => Figure | Promise<Figure>;
