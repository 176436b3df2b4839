import * as tf from "@tensorflow/tfjs-core";
import { messageOf } from "../input-error.ts";
import { checkKnownAnswer } from "./known-answer.ts";
import { type Backend, BACKENDS } from "./trainer.ts";
import { loadWebGl } from "./webgl.ts";

/** The URL of each of the wasm backend's files. */
export type WasmPaths = Record<"tfjs-backend-wasm.wasm" | "tfjs-backend-wasm-simd.wasm", string>;

export interface StartedBackend {
  readonly backend: Backend;
  /** Why a better backend, or the one that was asked for, is not in use. */
  readonly fallback?: string;
}

/** Each is imported on demand, so that a tab downloads only what it uses. */
const LOADERS: Record<Backend, () => Promise<void>> = {
  webgl: loadWebGl,
  wasm: loadWasm,
  cpu: loadCpu,
};

let wasmPaths: WasmPaths | undefined;
/** TensorFlow.js abandons a backend that is still starting when another start begins, so starts take turns. */
let lastStart: Promise<unknown> = Promise.resolve();

/** A browser calls this before it starts a backend. Node finds the files by itself. */
export function configureWasm(paths: WasmPaths): void {
  wasmPaths = paths;
}

/**
 * Makes current the first backend that works, from the choice on down: webgl, wasm, cpu.
 * `auto` starts from wasm, since only a timing on the model (see `openTrainer`) can show WebGL to be faster.
 */
export function startBackend(choice: "auto" | Backend): Promise<StartedBackend> {
  const start = lastStart.then(() => startFrom(choice === "auto" ? "wasm" : choice));
  lastStart = start.catch(() => undefined);
  return start;
}

export function currentBackend(): Backend {
  const backend = BACKENDS.find((name) => name === tf.getBackend());
  if (!backend) throw new Error("no backend has been started");
  return backend;
}

/** Returns to a backend that was started earlier. That takes effect at once, though TensorFlow.js gives a promise. */
export function resumeBackend(backend: Backend): void {
  if (tf.getBackend() !== backend) void tf.setBackend(backend);
}

async function startFrom(first: Backend): Promise<StartedBackend> {
  const failures: string[] = [];
  for (const backend of BACKENDS.slice(BACKENDS.indexOf(first))) {
    try {
      await LOADERS[backend]();
      if (!(await tf.setBackend(backend))) throw new Error("it did not start");
      await checkKnownAnswer();
      return failures.length > 0 ? { backend, fallback: failures.join("; ") } : { backend };
    } catch (error) {
      failures.push(`${backend} failed: ${messageOf(error)}`);
    }
  }
  throw new Error(`No backend works on this device (${failures.join("; ")}).`);
}

async function loadWasm(): Promise<void> {
  const { setWasmPaths } = await import("./wasm/index.ts");
  // Threads need a cross-origin isolated page, which plain http on a LAN cannot be.
  tf.env().set("WASM_HAS_MULTITHREAD_SUPPORT", false);
  // The threaded file is never fetched, but it must have an entry.
  if (wasmPaths) setWasmPaths({ ...wasmPaths, "tfjs-backend-wasm-threaded-simd.wasm": "" });
}

async function loadCpu(): Promise<void> {
  // Otherwise, in Node, it prints an advertisement for another package.
  tf.enableProdMode();
  await import("@tensorflow/tfjs-backend-cpu");
}
