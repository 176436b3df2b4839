import { makePlan } from "../adaptive/plan.ts";
import type { Code } from "../code.ts";
import { AdaptiveRound } from "./adaptive-round.ts";
import { FixedRound } from "./fixed-round.ts";
import { PlannedRound } from "./planned-round.ts";
import type { RoundContext, RoundPolicy } from "./policy.ts";
import { SumRound } from "./sum-round.ts";

export function openRound(code: Code, context: RoundContext): RoundPolicy {
  if (!code.adapts) return new FixedRound(code, context);
  if (context.sum) return new SumRound(code, context, context.sum);
  const plan = context.plansAhead ? makePlan(context) : undefined;
  return plan ? new PlannedRound(code, context, plan) : new AdaptiveRound(code, context);
}
