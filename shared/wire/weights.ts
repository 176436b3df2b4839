import { WireError } from "./envelope.ts";
import type { Message } from "./messages.ts";
import { decodeVector, type Precision } from "./vector.ts";

/** The workers' copy of the weights after a message. Both ends call this, so their copies agree to the last bit. */
export function applyWeights(
  copy: Float32Array | undefined,
  { change, payload }: Message<"weights">,
  { parameters, precision }: { parameters: number; precision: Precision },
): Float32Array {
  if (!change) return decodeVector(payload, parameters, "float32");
  if (!copy) throw new WireError("a change to the weights came before the weights");
  const next = decodeVector(payload, parameters, precision);
  for (let i = 0; i < parameters; i++) next[i] += copy[i];
  return next;
}
