// All that needs TensorFlow.js. The engine imports it on demand, so that a phone joins before it has been downloaded.
import { featureCount } from "../../shared/data/rows.ts";
import { startBackend } from "../../shared/learning/backends.ts";
import { createModel } from "../../shared/learning/models.ts";
import { openTrainer } from "../../shared/learning/open-trainer.ts";
import { timeGradient } from "../../shared/learning/time-gradient.ts";
import type { Backend } from "../../shared/learning/trainer.ts";
import { range } from "../../shared/lists.ts";
import { seededRandom } from "../../shared/random.ts";
import { warmCodecs } from "../common/warm-up.ts";
import { useBundledWasm } from "../common/wasm.ts";

export { openPredictor } from "../../shared/learning/predictor.ts";
export { openTrainer };

/** The shard of a default job: the mlp on 32 digits. */
const TASK = { shape: [28, 28, 1], classes: range(10).map(String) };
const BATCH = 32;
/** A slow device stops timing after this long. */
const BUDGET_MS = 60;

/**
 * Warms up the model and the codecs, and times a few gradients.
 * It uses wasm, so that the lobby costs no device the WebGL backend's download and shaders.
 */
export async function profile(): Promise<{ backend: Backend; shardMs: number }> {
  await startBackend("wasm");
  const { architecture, shapes, weights } = createModel("mlp", TASK, 0);
  warmCodecs({ shapes, weights });
  const { trainer } = await openTrainer({ architecture, task: TASK, batch: BATCH, backend: "wasm" });
  try {
    const inputs = new Float32Array(BATCH * featureCount(TASK)).map(seededRandom("profile"));
    const batch = { inputs, labels: new Uint16Array(BATCH) };
    return { backend: trainer.backend, shardMs: await timeGradient(trainer, weights, batch, BUDGET_MS) };
  } finally {
    trainer.dispose();
  }
}

useBundledWasm();
