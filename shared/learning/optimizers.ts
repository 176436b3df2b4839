export const OPTIMIZER_NAMES = ["momentum", "sgd", "adam"] as const;
export type OptimizerName = (typeof OPTIMIZER_NAMES)[number];

const MOMENTUM = 0.9;
const ADAM = { meanDecay: 0.9, squareDecay: 0.999, epsilon: 1e-8 };

/** Plain data, so that it can be stored and sent. */
export interface OptimizerState {
  steps: number;
  /** Running averages or sums, each as long as the weights. */
  moments: Float32Array[];
}

interface Optimizer {
  readonly defaultRate: number;
  readonly moments: number;
  /** `state.steps` already counts this step. */
  step(rate: number, state: OptimizerState, weights: Float32Array, gradient: ArrayLike<number>): void;
}

const OPTIMIZERS: Record<OptimizerName, Optimizer> = {
  momentum: {
    defaultRate: 0.1,
    moments: 1,
    step(rate, { moments: [velocity] }, weights, gradient) {
      for (let i = 0; i < weights.length; i++) {
        velocity[i] = MOMENTUM * velocity[i] + gradient[i];
        weights[i] -= rate * velocity[i];
      }
    },
  },
  sgd: {
    defaultRate: 0.1,
    moments: 0,
    step(rate, _state, weights, gradient) {
      for (let i = 0; i < weights.length; i++) weights[i] -= rate * gradient[i];
    },
  },
  adam: {
    defaultRate: 0.003,
    moments: 2,
    step(rate, { steps, moments: [mean, square] }, weights, gradient) {
      const { meanDecay, squareDecay, epsilon } = ADAM;
      // The averages start at zero, so they hold only these fractions of what they estimate.
      const meanFill = 1 - meanDecay ** steps;
      const squareFill = 1 - squareDecay ** steps;
      for (let i = 0; i < weights.length; i++) {
        mean[i] = meanDecay * mean[i] + (1 - meanDecay) * gradient[i];
        square[i] = squareDecay * square[i] + (1 - squareDecay) * gradient[i] * gradient[i];
        weights[i] -= (rate * mean[i]) / meanFill / (Math.sqrt(square[i] / squareFill) + epsilon);
      }
    },
  },
};

export function defaultRate(name: OptimizerName): number {
  return OPTIMIZERS[name].defaultRate;
}

export function initialOptimizerState(name: OptimizerName, length: number): OptimizerState {
  return { steps: 0, moments: Array.from({ length: OPTIMIZERS[name].moments }, () => new Float32Array(length)) };
}

/** Changes `state` and `weights` in place. */
export function optimizerStep(
  name: OptimizerName,
  rate: number,
  state: OptimizerState,
  weights: Float32Array,
  gradient: ArrayLike<number>,
): void {
  state.steps++;
  OPTIMIZERS[name].step(rate, state, weights, gradient);
}
