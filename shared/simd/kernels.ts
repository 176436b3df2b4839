import { BINARY } from "./binary.ts";

export const FLOAT_BYTES = 4;
/** Floats in one SIMD register. */
export const LANES = 4;
const PAGE_BYTES = 2 ** 16;

/** The functions of kernels.wat. */
interface Functions {
  readonly addScaled: (target: number, source: number, bytes: number, factor: number) => void;
  readonly sumOfSquares: (bytes: number) => number;
  readonly multiplyAdd: (...addressesAndSizes: number[]) => void;
}

export interface Kernels extends Functions {
  /** The memory that they work on, with room for this many floats. It is valid until the next call. */
  readonly heap: (floats: number) => Float32Array;
}

let opened: Kernels | null | undefined;

/** Null on a device without WebAssembly's SIMD, such as an iPhone before iOS 16.4. */
export function simdKernels(): Kernels | null {
  return opened === undefined ? (opened = open()) : opened;
}

function open(): Kernels | null {
  try {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const module = new WebAssembly.Module(Uint8Array.from(atob(BINARY), (byte) => byte.charCodeAt(0)));
    const functions = new WebAssembly.Instance(module, { host: { memory } }).exports as unknown as Functions;
    let view = new Float32Array(memory.buffer);
    function heap(floats: number): Float32Array {
      if (floats <= view.length) return view;
      memory.grow(Math.ceil(((floats - view.length) * FLOAT_BYTES) / PAGE_BYTES));
      return (view = new Float32Array(memory.buffer));
    }
    return { ...functions, heap };
  } catch {
    return null;
  }
}
