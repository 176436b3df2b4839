import type { Scheme } from "../code.ts";
import { assignmentMatrix, isEvenlyReplicated } from "../designs/design.ts";
import { buildDesign } from "../designs/index.ts";
import { blockCount } from "./blocks.ts";

/** B = [A; …; A]. */
export const stacked: Scheme = {
  summary: "A baseline with short replies that cannot tell a gradient's blocks apart, and so is biased.",
  build(options) {
    const m = blockCount(options);
    const design = buildDesign(options, m);
    return {
      design,
      m,
      encoding: () => assignmentMatrix(design).repeat({ rows: m }),
      redraws: false,
      tolerance: m === 1 && isEvenlyReplicated(design) ? 0 : null,
      waitsForAll: false,
      rescaling: "none",
    };
  },
};
