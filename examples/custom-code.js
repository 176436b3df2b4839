// Trains on the simulator with a code of your own, and clips each gradient.
import { train } from "tabgrad/training";

// Three seats hold two shards each. Any two replies give the whole gradient.
const code = {
  m: 1,
  assignment: [
    [1, 0, 1],
    [1, 1, 0],
    [0, 1, 1],
  ],
  encoding: () => [
    [0.5, 0, 0.5],
    [1, 1, 0],
    [0, -1, 1],
  ],
};

function clip(gradient) {
  const length = Math.sqrt(gradient.reduce((sum, value) => sum + value ** 2, 0));
  return length > 1 ? gradient.map((value) => value / length) : gradient;
}

const job = { model: "linear", rounds: 20, straggle: "dead:1" };
const { report } = await train(job, { code, transformGradient: clip });
console.log(`Accuracy ${report.accuracy} with one seat of three dead.`);
