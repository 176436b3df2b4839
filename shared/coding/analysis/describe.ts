import type { Code } from "../code.ts";
import { describeDesign } from "../designs/describe.ts";
import { shortName } from "./conditions.ts";
import { sweep } from "./sweep.ts";

/** The error to expect is quoted for this share of the seats straggling. */
const TYPICAL_STRAGGLING = 0.25;
/** Multiplications to spend on the estimate, which a form asks for at every change. */
const BUDGET = 1e7;
const MOST_TRIALS = 50;

/** What a code is, what it costs and what it gives, in short sentences for someone who is choosing. */
export function describeCode(code: Code): string[] {
  const { design, m, scheme, epsilon, vectors } = code;
  const load = Math.max(...design.shardsOf.map((held) => held.length));
  const settings = [`m = ${m}`, ...(epsilon ? [`ε = ${epsilon}`] : []), ...(vectors ? [`vectors: ${vectors}`] : [])];
  return [
    `The ${scheme} scheme (${settings.join(", ")}) on ${shortName(design)}.`,
    describeDesign(design),
    load === 1
      ? "No worker has more than one shard to compute."
      : `A worker computes up to ${load} times as much as with one shard each.`,
    m === 1 ? "A reply is as long as a gradient." : `A reply is 1/${m} of a gradient long.`,
    ...guarantee(code),
  ];
}

function guarantee(code: Code): string[] {
  if (code.waitsForAll) return ["The gradient is exact, because every round waits for every seat."];
  if (!code.adapts) return [tolerance(code), expectedError(code)];
  const spare = Math.min(...code.design.holdersOf.map((holders) => holders.length)) - 1;
  return [
    `In a live round the gradient is exact whenever someone finished each shard${spare > 0 ? `, so with any ${stragglersText(spare)}` : ""}.`,
    "A shard with fewer than m finishers costs extra replies.",
  ];
}

function tolerance({ tolerance }: Code): string {
  if (tolerance === null) return "The gradient is approximate, even when every seat answers.";
  if (tolerance === 0) return "The gradient is exact when every seat answers, and may be approximate otherwise.";
  return `The gradient is exact with any ${stragglersText(tolerance)}.`;
}

function expectedError(code: Code): string {
  const { seats, shards } = code.design;
  const whole = code.m * shards;
  const late = Math.min(seats, Math.max(Math.round(TYPICAL_STRAGGLING * seats), (code.tolerance ?? 0) + 1));
  const trials = Math.min(MOST_TRIALS, Math.ceil(BUDGET / (whole * seats ** 2)));
  const rows = sweep(code, { stragglers: code.tolerance === null ? [0, late] : [late], trials, seed: 0 });
  const cases = rows.map(
    ({ stragglers, mean }) =>
      `${Number(mean.toPrecision(2))} (${Math.round((100 * mean) / whole)}%) with ${stragglersText(stragglers)}`,
  );
  return `Of a possible ${whole}, expect an error of about ${cases.join(" and ")}.`;
}

function stragglersText(count: number): string {
  return count === 1 ? "1 straggler" : `${count || "no"} stragglers`;
}
