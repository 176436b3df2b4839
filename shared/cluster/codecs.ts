import { BlockLayout, type Segment } from "../coding/block-layout.ts";
import { seededWeights, type Shape, sizeOf } from "../learning/shapes.ts";
import { type Codec, quantiser } from "../wire/codec.ts";
import { LowRankCodec } from "../wire/low-rank/codec.ts";
import type { WeightsFormat } from "../wire/weights.ts";
import type { Setup } from "./protocol.ts";

/** A matrix is sent as factors only if they are this many times smaller. */
const LEAST_SAVING = 2;

/** How one run's vectors travel. The coordinator and its workers each make theirs from the same setup. */
export interface RunCodecs {
  readonly layout: BlockLayout;
  /** For replies, which are a block long. */
  readonly up: Codec;
  /** For changes to the weights. */
  readonly down: Codec;
}

export function codecsOf({
  shapes,
  parameters,
  m,
  precision,
  ranks,
}: Pick<Setup, "shapes" | "parameters" | "m" | "precision" | "ranks">): RunCodecs {
  if (!ranks) {
    const codec = quantiser(precision);
    return { layout: new BlockLayout([{ length: parameters }], m), up: codec, down: codec };
  }
  const layout = new BlockLayout(segmentsOf(shapes, ranks.up, m), m);
  return {
    layout,
    up: new LowRankCodec(layout.blockSegments, ranks.up, precision),
    down: new LowRankCodec(segmentsOf(shapes, ranks.down, 1), ranks.down, precision),
  };
}

export function weightsFormatOf({ parameters, shapes, seed }: Setup, { down }: RunCodecs): WeightsFormat {
  return { parameters, codec: down, seeded: () => seededWeights(shapes, seed) };
}

/** A tensor is a matrix with a column for each entry of its last dimension, so a convolution's has one for each filter. */
function segmentsOf(shapes: readonly Shape[], rank: number, m: number): Segment[] {
  return shapes.map((shape) => {
    const [length, columns] = [sizeOf(shape), shape.at(-1) ?? 1];
    const rows = length / columns / m;
    return LEAST_SAVING * rank * (rows + columns) <= rows * columns ? { length, columns } : { length };
  });
}
