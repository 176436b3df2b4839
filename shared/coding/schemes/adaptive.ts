import { range } from "../../lists.ts";
import { colourSlots } from "../adaptive/colouring.ts";
import { encodingOf } from "../adaptive/slot-requests.ts";
import type { Scheme } from "../code.ts";
import { buildDesign } from "../designs/index.ts";
import { blockCount } from "./blocks.ts";

/** As a matrix, it has one vector from each responder. A live round also uses partial work, and may ask for more. */
export const adaptive: Scheme = {
  summary: "Chooses its code after seeing who has finished: exact whenever someone finished each shard.",
  build(options) {
    const m = blockCount(options);
    // It needs no structure that depends on m, so `auto` gives it a shard for each seat.
    const design = buildDesign(options, (options.design ?? "auto") === "auto" ? 1 : m);
    const replication = Math.min(...design.holdersOf.map((holders) => holders.length));
    return {
      design,
      m,
      encoding(_random, responders = range(design.seats)) {
        const answering = new Set(responders);
        const slots = design.shardsOf.map((shards, seat) => (answering.has(seat) ? shards : []));
        return encodingOf(colourSlots(slots, m), m, design.shards);
      },
      redraws: true,
      tolerance: replication >= m ? replication - m : null,
      waitsForAll: false,
      adapts: true,
      rescaling: "coverage",
    };
  },
};
