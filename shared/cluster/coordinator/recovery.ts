import { norm } from "../../floats.ts";
import type { Shape } from "../../learning/shapes.ts";
import type { Aggregator } from "./aggregator.ts";
import type { Broadcast } from "./broadcast.ts";
import { DivergedError, type ModelState } from "./model-state.ts";

const MOST_RECOVERIES = 4;
const RATE_DIVISOR = 4;
/** Units are dead once, for so many rounds, the rest of the gradient is shorter than this share of the last bias's. */
const DEAD = { rounds: 10, share: 0.02 };

class DeadUnitsError extends Error {
  override name = "DeadUnitsError";
}

interface RecoveryOptions {
  readonly model: ModelState;
  readonly broadcast: Broadcast;
  readonly start: { readonly weights: Float32Array; readonly shapes?: readonly Shape[] };
  /** A rate that the user has named is theirs to change. */
  readonly mayLowerRate: boolean;
}

/** Starts training again at a lower rate when the loss diverges, or when every unit of a layer has died. */
export class Recovery {
  private left: number;
  private deadRounds = 0;

  constructor(private readonly options: RecoveryOptions) {
    this.left = options.mayLowerRate ? MOST_RECOVERIES : 0;
  }

  /** A layer of dead units passes nothing on in either direction, so only the output's bias still has a gradient. */
  watch(inner: Aggregator): Aggregator {
    const { shapes = [] } = this.options.start;
    const bias = shapes.at(-1);
    if (shapes.length <= 2 || bias?.length !== 1) return inner;
    return {
      aggregate: (round) => {
        const gradient = inner.aggregate(round);
        if (this.left === 0 || !gradient) return gradient;
        const isDead = norm(gradient.subarray(0, -bias[0])) < DEAD.share * norm(gradient.subarray(-bias[0]));
        this.deadRounds = isDead ? this.deadRounds + 1 : 0;
        if (this.deadRounds >= DEAD.rounds) throw new DeadUnitsError();
        return gradient;
      },
    };
  }

  /**
   * Returns what to tell the user.
   * @throws the error, unless a lower rate may cure it.
   */
  recoverFrom(error: unknown): string {
    const { model, broadcast, start } = this.options;
    const died = error instanceof DeadUnitsError;
    if (this.left === 0 || !(died || error instanceof DivergedError)) throw error;
    this.left--;
    this.deadRounds = 0;
    const { round, rate, usualScale } = model.state;
    const lower = Number((rate / RATE_DIVISOR).toPrecision(2));
    const [fault, from] = died
      ? ["A layer's units had all died", "its first weights"]
      : ["The loss diverged", `the weights of round ${model.lastGood.round}`];
    model.restart(died ? { weights: start.weights, usualScale } : model.lastGood, lower);
    broadcast.restart(model.state.weights);
    return `${fault} by round ${round + 1}, so training went on from ${from}, at a learning rate of ${lower} instead of ${rate}.`;
  }
}
