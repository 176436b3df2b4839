import { WireError } from "./envelope.ts";
import type { Message } from "./messages.ts";
import { addVector, type Precision } from "./vector.ts";

/**
 * Updates the workers' copy of the weights in place, and returns a new view of it.
 * Both ends call this, so their copies agree to the last bit.
 */
export function applyWeights(
  copy: Float32Array | undefined,
  { change, payload }: Message<"weights">,
  { parameters, precision }: { parameters: number; precision: Precision },
): Float32Array {
  if (change && !copy) throw new WireError("a change to the weights came before the weights");
  const next = copy?.subarray() ?? new Float32Array(parameters);
  return change ? addVector(next, payload, precision) : addVector(next.fill(0), payload, "float32");
}
