import { SCHEME_NAMES, type SchemeName } from "../../../coding/schemes/index.ts";
import { InputError } from "../../../input-error.ts";
import { parseJob } from "../../../job.ts";
import { type Random, randomIndex } from "../../../random.ts";
import { PRECISIONS } from "../../../wire/vector.ts";
import { planCode } from "../../plan.ts";
import { FULL_BATCH } from "../classroom.ts";

// What a schedule draws, apart from its faults.

const ROUNDS = 6;
/** Slow enough for a learned wait to meet its ceiling. It is rare, since every virtual second costs heartbeats. */
const CRAWL = { pace: 12_000, chance: 0.01 };

/** The variants of a scheme that are drawn, where its default is not the only one. */
const VARIANTS: Partial<Record<SchemeName, object[]>> = {
  adaptive: [{}, { workers: 5, m: 3 }, { design: "circulant:4,1" }, { shards: "devices", workers: 5 }],
  diagonal: [{}, { design: "coset:3,2" }],
  hadamard: [{}, { workers: 6 }],
  "null-space": [{}, { workers: 6, m: 3 }],
};
/** The default scheme has the most states, so it gets about a third of the schedules. */
const SCHEMES = [...SCHEME_NAMES, "adaptive", "adaptive", "adaptive", "adaptive"] as const;

export const pick = <T>(items: readonly T[], random: Random) => items[randomIndex(random, items.length)];

/** A time between two bounds, as likely in one decade as in another. */
export const drawMs = (least: number, most: number, random: Random) => Math.round(least * (most / least) ** random());

/** No row is clipped, and the noise is slight, so that the oracle can still tell a wrong vector. */
const PRIVACY = { privacy: 1e6, clip: 6 };
/** By the phase that only they have. */
const SAFEGUARDS = {
  checking: [{ verify: true }, { verify: true, lie: "flip:1" }, { verify: true, ...PRIVACY }],
  unmasking: [{ secure: true }, { secure: true }, { secure: true, ...PRIVACY }],
};

/** A job's settings. Its steps are plain gradient descent on whole shards, so a step shows its gradient. */
export function drawSettings(random: Random, phase: string) {
  for (;;) {
    const any = [...Array(6).fill({}), [PRIVACY], ...Object.values(SAFEGUARDS)].map((some) => [some].flat());
    const safeguards = pick(SAFEGUARDS[phase] ?? pick(any, random), random);
    const settings = { ...drawPlainSettings(random), ...safeguards };
    // Of devices' own rows, only those with two copies can outvote a lying owner.
    if (settings.lie && settings.shards === "devices") continue;
    if (isAllowed(settings)) return settings;
  }
}

function drawPlainSettings(random: Random) {
  const scheme = pick(SCHEMES, random);
  return {
    ...FULL_BATCH,
    scheme,
    ...pick(VARIANTS[scheme] ?? [{}], random),
    precision: pick(["auto", ...PRECISIONS], random),
    rescale: pick(["auto", "auto", "none"], random),
    deadline: random() < 0.6 ? "auto" : drawMs(10, 2000, random),
    partition: pick(["iid", "by-label"], random),
    straggle: pick(["none", "none", "slow:2x5"], random),
    pace: random() < CRAWL.chance ? CRAWL.pace : drawMs(1, 300, random),
    rounds: ROUNDS,
    seed: randomIndex(random, 2 ** 32),
  };
}

/** What the run's user does to it. Each begins `ms` after the end of a round. */
export function drawInterruptions(random: Random) {
  const moment = () => ({ round: 1 + randomIndex(random, ROUNDS - 2), ms: drawMs(1, 300, random) });
  return {
    pause: random() < 0.2 ? { ...moment(), lastsMs: drawMs(300, 40_000, random), locks: random() < 0.5 } : undefined,
    /** After a crash, the run goes on from the last checkpoint that had been saved by then. */
    stop: random() < 0.2 ? { ...moment(), crash: random() < 0.5 } : undefined,
  };
}

/** Some codes cannot bear the coarsest precisions, or a safeguard. */
function isAllowed(settings): boolean {
  if (!settings.precision.startsWith("int") && !settings.verify && !settings.secure) return true;
  try {
    return Boolean(planCode(parseJob(settings)));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
