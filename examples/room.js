// Trains on real devices. Open the link on two of them, or run `npx tabgrad join LINK` twice.
import { train } from "tabgrad/training";

const stop = new AbortController();
process.once("SIGINT", () => stop.abort());

const { report } = await train(
  { workers: 2, model: "linear", rounds: 20 },
  {
    cluster: "room",
    out: "model",
    signal: stop.signal,
    onEvent(event) {
      if (event.type === "room") console.log(`Join: ${event.joinUrl}`);
      if (event.type === "round") console.log(`Round ${event.record.round}: loss ${event.record.loss.toFixed(3)}`);
    },
  },
);
console.log(`Accuracy ${report.accuracy} after ${report.rounds.length} rounds.`);
