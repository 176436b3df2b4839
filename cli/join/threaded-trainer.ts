import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { OpenTrainer } from "../../shared/cluster/worker/trainer-queue.ts";
import type { Trainer } from "../../shared/learning/trainer.ts";
import type { TrainerReply, TrainerRequest, TrainerResults } from "./trainer-thread.ts";

/** The build puts it beside every chunk of the command line. */
const SCRIPT = new URL(/* @vite-ignore */ "trainer-thread.js", import.meta.url);

/** Opens trainers, one at a time, in a thread of their own. Each takes the place of the one before. */
export function startTrainerThread(): { openTrainer: OpenTrainer; close: () => Promise<unknown> } {
  const thread = new Worker(SCRIPT);
  const crashed = once(thread, "exit").then(() => Promise.reject(new Error("its thread has ended")));
  crashed.catch(() => {});
  let tensors = 0;

  async function ask<Request extends TrainerRequest>(request: Request): Promise<TrainerResults[Request["type"]]> {
    if (thread.threadId === -1) return crashed;
    thread.postMessage(request);
    const [reply] = (await once(thread, "message")) as [TrainerReply];
    if ("problem" in reply) throw new Error(reply.problem);
    tensors = reply.tensors;
    return reply.result as TrainerResults[Request["type"]];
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
  return { openTrainer, close: () => thread.terminate() };
}
