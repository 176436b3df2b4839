import { type Codec, FLOAT32 } from "./codec.ts";
import { WireError } from "./envelope.ts";

/** The whole weights in float32, no bytes if they are the seed's, or a change to them through the run's codec. */
export interface WeightsUpdate {
  readonly change: boolean;
  readonly payload: Uint8Array;
}

export interface WeightsFormat {
  readonly parameters: number;
  readonly codec: Codec;
  /** The weights that the seed gives. */
  readonly seeded: () => Float32Array;
}

/**
 * Updates the workers' copy of the weights in place, and returns a new view of it.
 * Both ends call this, so their copies agree to the last bit.
 */
export function applyWeights(
  copy: Float32Array | undefined,
  { change, payload }: WeightsUpdate,
  { parameters, codec, seeded }: WeightsFormat,
): Float32Array {
  if (change && !copy) throw new WireError("a change to the weights came before the weights");
  if (!change && payload.length === 0) return seeded();
  const next = copy?.subarray() ?? new Float32Array(parameters);
  return change ? codec.addTo(next, payload) : FLOAT32.addTo(next.fill(0), payload);
}
