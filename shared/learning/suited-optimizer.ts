import { arePhotos, hasText, type Task } from "../data/task.ts";
import { defaultRate, type OptimizerName } from "./optimizers.ts";

type Rates = Partial<Record<OptimizerName, number>>;

/** Thousands of inputs that are all in use at once make each step much longer. Momentum multiplies it by ten. */
const PHOTO_RATES: Rates = { adam: 0.001, momentum: 0.01 };
/** Unlike the cross-entropy's, a squared error's gradient has no bound. */
const REGRESSION_RATES: Rates = { momentum: 0.01 };
/** Adam moves a weight by about its rate in a step, and a model with no hidden layer needs weights of 1 or more. */
const LINEAR_ADAM_RATE = 0.03;

/** For a job that names neither an optimiser nor a rate. */
export function suitedOptimizer(task: Task): OptimizerName {
  return arePhotos(task) || task.target || hasText(task) ? "adam" : "momentum";
}

export function suitedRate(optimizer: OptimizerName, task: Task, model: string): number {
  if (arePhotos(task)) return PHOTO_RATES[optimizer] ?? defaultRate(optimizer);
  if (optimizer === "adam" && model === "linear" && (task.target || hasText(task))) return LINEAR_ADAM_RATE;
  return (task.target && REGRESSION_RATES[optimizer]) ?? defaultRate(optimizer);
}
