import simd from "@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm-simd.wasm?url";
import plain from "@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm.wasm?url";
import { configureWasm } from "../../shared/learning/backends.ts";

/** Points TensorFlow.js at this site's own copies of its WebAssembly. */
export function useBundledWasm(): void {
  configureWasm({ "tfjs-backend-wasm.wasm": plain, "tfjs-backend-wasm-simd.wasm": simd });
}
