import * as tf from "@tensorflow/tfjs-core";

const SOFTWARE_RENDERERS = /swiftshader|llvmpipe|softpipe|software|basic render/i;
const CONTEXT_ATTRIBUTES: WebGLContextAttributes = {
  alpha: false,
  antialias: false,
  depth: false,
  premultipliedAlpha: false,
  stencil: false,
};
const CONTEXT_LOST = "the browser took the WebGL context away; reload the tab, or use --backend wasm";

/** The one context that TensorFlow.js computes on in this thread. */
let context: WebGL2RenderingContext | undefined;

/** Takes an OffscreenCanvas, since a Web Worker has no other kind. */
function createContext(attributes: WebGLContextAttributes): WebGL2RenderingContext | undefined {
  if (typeof OffscreenCanvas === "undefined") return undefined;
  return new OffscreenCanvas(1, 1).getContext("webgl2", attributes) ?? undefined;
}

/** Answers without loading the WebGL backend. A software renderer is several times slower than wasm. */
export function hasRealGpu(): boolean {
  const probe = createContext({ failIfMajorPerformanceCaveat: true });
  if (!probe) return false;
  const unmasked = probe.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL;
  const renderer = String(probe.getParameter(unmasked ?? probe.RENDERER));
  probe.getExtension("WEBGL_lose_context")?.loseContext();
  return !SOFTWARE_RENDERERS.test(renderer);
}

/** Accepts a software renderer, which TensorFlow.js would refuse if it made the context itself. */
export async function loadWebGl(): Promise<void> {
  context ??= createContext(CONTEXT_ATTRIBUTES);
  if (!context) throw new Error("WebGL 2 is not available here");
  if (context.isContextLost()) throw new Error(CONTEXT_LOST);
  const { setWebGLContext } = await import("@tensorflow/tfjs-backend-webgl");
  setWebGLContext(2, context);
}

/**
 * Reads a tensor of the current backend, and disposes of it.
 * Rejects if it was on a WebGL context that is lost, where a read gives garbage or never ends.
 */
export async function readBack(tensor: tf.Tensor): Promise<Float32Array> {
  const gl = tf.getBackend() === "webgl" ? context : undefined;
  try {
    return await (gl ? readWhileAlive(gl, tensor) : tensor.data<"float32">());
  } finally {
    tensor.dispose();
  }
}

async function readWhileAlive(gl: WebGL2RenderingContext, tensor: tf.Tensor): Promise<Float32Array> {
  const listening = new AbortController();
  try {
    const values = await new Promise<Float32Array | undefined>((resolve, reject) => {
      if (gl.isContextLost()) return resolve(undefined);
      gl.canvas.addEventListener("webglcontextlost", () => resolve(undefined), { signal: listening.signal });
      tensor.data<"float32">().then(resolve, reject);
    });
    if (!values || gl.isContextLost()) throw new Error(CONTEXT_LOST);
    return values;
  } finally {
    listening.abort();
  }
}
