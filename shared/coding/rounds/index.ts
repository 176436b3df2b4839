import type { Code } from "../code.ts";
import { AdaptiveRound } from "./adaptive-round.ts";
import { FixedRound } from "./fixed-round.ts";
import type { RoundContext, RoundPolicy } from "./policy.ts";

export function openRound(code: Code, context: RoundContext): RoundPolicy {
  return code.adapts ? new AdaptiveRound(code, context) : new FixedRound(code, context);
}
