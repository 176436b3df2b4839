import { useMemo } from "preact/hooks";
import { assignmentMatrix } from "../../shared/coding/designs/design.ts";
import type { DecodingResult, Experiment } from "./experiment.ts";
import { type Axis, HeatMap } from "./heat-map.tsx";

/** Small enough that a slight error shows, and large enough that rounding in an exact decoding stays blank. */
const RESIDUAL_LIMIT = 0.01;

/** A, B, R and BR − F, in the order that a round uses them. */
export function Matrices({ experiment, decoded }: { experiment: Experiment; decoded: DecodingResult }) {
  const { design, m } = experiment.code;
  const assignment = useMemo(() => assignmentMatrix(design), [design]);
  const seats: Axis = {
    label: `${design.seats} seats`,
    name: (seat) => `seat ${seat}`,
    isAbsent: (seat) => decoded.missing.has(seat),
  };
  const shards: Axis = { label: `${design.shards} shards`, name: (shard) => `shard ${shard}` };
  const blocks: Axis = { label: m === 1 ? "1 block" : `${m} blocks`, name: (block) => `sum ${block}` };
  const shardBlocks: Axis = {
    label: `${blocks.label} of ${shards.label}`,
    name: (row) => `shard ${row % design.shards} block ${Math.floor(row / design.shards)}`,
  };
  return (
    <div class="matrices">
      <HeatMap
        symbol="A"
        title="Who holds what"
        caption="Each seat computes gradients on the shards of data in its column. Grey seats are straggling."
        matrix={assignment}
        rows={shards}
        columns={seats}
      />
      <HeatMap
        symbol="B"
        title="What each seat sends"
        caption="A seat cuts its gradients into m blocks, and sends one short sum of them with these weights."
        matrix={decoded.encoding}
        rows={shardBlocks}
        columns={seats}
        blocks={m}
      />
      <HeatMap
        symbol="R"
        title="How it is decoded"
        caption="The best mix of the replies that came. A straggler's row is zero."
        matrix={decoded.decoding}
        rows={seats}
        columns={blocks}
      />
      <HeatMap
        symbol="BR − F"
        title="What is off"
        caption="How far each block is from counting exactly once. Blank is exact."
        matrix={decoded.residual}
        rows={shardBlocks}
        columns={blocks}
        blocks={m}
        leastLimit={RESIDUAL_LIMIT}
      />
    </div>
  );
}
