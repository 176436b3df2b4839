import { codecsOf } from "../../shared/cluster/codecs.ts";
import { packRows, unpackRows } from "../../shared/cluster/packed-rows.ts";
import type { Shape } from "../../shared/learning/shapes.ts";
import { DEFAULT_RANKS } from "../../shared/wire/low-rank/ranks.ts";

/** A minibatch of digits. */
const PIECE = { rows: 32, width: 784 };

/** Runs a default job's codecs once in each direction, so that they are compiled before this thread's first round. */
export function warmCodecs({ shapes, weights }: { shapes: readonly Shape[]; weights: Float32Array }): void {
  const parameters = weights.length;
  const { up, down, layout } = codecsOf({ shapes, parameters, m: 2, precision: "int4", ranks: DEFAULT_RANKS });
  down.addTo(new Float32Array(parameters), down.encode(weights, 0));
  up.addTo(new Float32Array(layout.blockLength), up.encode(weights.subarray(0, layout.blockLength), 0));
  const features = Uint8Array.from(weights.subarray(0, PIECE.rows * PIECE.width), (weight) => 100 * weight);
  unpackRows(packRows({ features, labels: new Uint16Array(PIECE.rows) }));
}
