import type { OpenTrainer } from "../shared/cluster/worker/trainer-queue.ts";
import type { Trainer } from "../shared/learning/trainer.ts";
import { startThread } from "./thread.ts";
import type { TrainerRequest, TrainerResults } from "./trainer-thread.ts";

/** Opens trainers, one at a time, in a thread of their own. Each takes the place of the one before. */
export function startTrainerThread(): { openTrainer: OpenTrainer; close: () => Promise<unknown> } {
  const thread = startThread<TrainerRequest>("trainer-thread.js");
  let tensors = 0;

  async function ask<Request extends TrainerRequest>(request: Request): Promise<TrainerResults[Request["type"]]> {
    const reply = await thread.ask<{ result: TrainerResults[Request["type"]]; tensors: number }>(request);
    tensors = reply.tensors;
    return reply.result;
  }

  const openTrainer: OpenTrainer = async (setup) => {
    const { backend, fallback } = await ask({ type: "open", setup });
    let loaded: Float32Array | undefined;
    const trainer: Trainer = {
      backend,
      differentiate(weights, batch) {
        const changed = weights !== loaded;
        loaded = weights;
        return ask({ type: "differentiate", weights: changed ? weights : undefined, batch });
      },
      liveTensors: () => tensors,
      dispose() {},
    };
    return { trainer, fallback };
  };
  return { openTrainer, close: () => thread.close() };
}
