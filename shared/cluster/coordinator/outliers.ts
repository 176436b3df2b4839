import type { ShardId } from "../../ids.ts";
import { lowerMedian } from "../../lists.ts";
import type { Avoidance } from "./round-collector.ts";
import { isFinite, medianByShard, type RoundResult, type ShardReport } from "./round-result.ts";
import type { Seat } from "./seat.ts";
import type { Seating } from "./seating.ts";

/** A gradient or a reply is an outlier at this many times both its peers' size and the largest usual size so far. */
export const OUTLIER_FACTOR = 100;
/** This many holders who agree settle it. */
const ENOUGH_WITNESSES = 3;

export interface Outliers {
  /** Whether the round must be played again. */
  readonly found: boolean;
  readonly workers: ReadonlySet<Seat>;
  readonly shards: readonly ShardId[];
  readonly avoid: Avoidance;
  readonly usualScale: number;
}

/**
 * Finds what is far too large, and whose fault that is. An honest holder of strange rows computes a strange gradient,
 * so the shard's other holders are asked before anyone is blamed.
 */
export class OutlierFinder {
  /** The seats that found each shard's gradient too large, over the attempts at this round. All had the same batch. */
  private readonly witnesses = new Map<ShardId, Set<Seat>>();
  /** The longest gradient that they reported. */
  private largest = 0;

  constructor(private readonly seating: Seating) {}

  find(result: RoundResult, usualScale: number): Outliers {
    const reports = result.reports.filter(isFinite);
    const strange = strangeReports(reports, usualScale);
    this.largest = Math.max(this.witnesses.size > 0 ? this.largest : 0, ...strange.map(({ norm }) => norm));
    for (const { shard, seat } of strange) this.witnesses.set(shard, new Set(this.witnesses.get(shard)).add(seat));

    const sizes = replySizes(result, new Set(strange.map(({ shard }) => shard)));
    const workers = new Set(strangeSenders(sizes, reports, usualScale));
    const found = workers.size + this.witnesses.size > 0;
    for (const { shard } of reports.filter((report) => !strange.includes(report))) {
      for (const contradicted of this.witnesses.get(shard) ?? []) workers.add(contradicted);
      this.witnesses.delete(shard);
    }
    if (!found) usualScale = Math.max(usualScale, lowerMedian([...sizes.values()]));

    const shards: ShardId[] = [];
    for (const [shard, all] of this.witnesses) {
      const agreeing = [...all].filter((seat) => !workers.has(seat));
      if (strange.some((report) => report.shard === shard) && this.mayAskAnother(shard, all)) continue;
      this.witnesses.delete(shard);
      if (agreeing.length === 0) continue;
      if (!this.seating.setup.dealt) shards.push(shard);
      // The coordinator's own rows are what its user asked to train on, so a gradient that holders confirm is taken.
      else if (agreeing.length > 1) usualScale = Math.max(usualScale, this.largest);
      else workers.add(agreeing[0]);
    }
    return { found, workers, shards, avoid: new Map(this.witnesses), usualScale };
  }

  /** A fixed code has already had every holder compute the shard. */
  private mayAskAnother(shard: ShardId, asked: ReadonlySet<Seat>): boolean {
    const { code, live } = this.seating;
    const unasked = live.some((seat) => seat.holding?.includes(shard) && !asked.has(seat));
    return Boolean(code.adapts) && unasked && asked.size < ENOUGH_WITNESSES;
  }
}

function isOutlier(size: number, usualScale: number, peers: () => number[]): boolean {
  if (size <= OUTLIER_FACTOR * usualScale) return false;
  const reference = Math.max(usualScale, lowerMedian(peers()));
  return reference > 0 && size > OUTLIER_FACTOR * reference;
}

/** A report is compared with other seats' on other shards, since either its seat or its shard may be at fault. */
function strangeReports(reports: readonly ShardReport[], usualScale: number): ShardReport[] {
  const least = Math.min(...reports.map(({ norm }) => norm));
  return reports.filter((report) => {
    if (report.norm <= OUTLIER_FACTOR * least && usualScale === 0) return false;
    return isOutlier(report.norm, usualScale, () => {
      const unrelated = reports.filter(({ seat, shard }) => seat !== report.seat && shard !== report.shard);
      const peers = unrelated.length > 0 ? unrelated : reports.filter((other) => other !== report);
      return [...medianByShard(peers, "norm").values()];
    });
  });
}

/** Each seat's largest vector, for coefficients of unit size. One with a strange shard in it says nothing of its sender. */
function replySizes({ replies }: RoundResult, strangeShards: ReadonlySet<ShardId>): Map<Seat, number> {
  const sizes = new Map<Seat, number>();
  for (const { seat, slot, norm } of replies.values()) {
    if (slot.terms.some(({ shard }) => strangeShards.has(shard))) continue;
    const size = norm / Math.hypot(...slot.terms.flatMap(({ coefficients }) => coefficients));
    sizes.set(seat, Math.max(size || 0, sizes.get(seat) ?? 0));
  }
  return sizes;
}

/** A seat that alone has answered is compared with the longest gradient that was reported. */
function strangeSenders(sizes: ReadonlyMap<Seat, number>, reports: readonly ShardReport[], usualScale: number): Seat[] {
  const peers = (seat: Seat) =>
    sizes.size > 1
      ? [...sizes].filter(([other]) => other !== seat).map(([, size]) => size)
      : [Math.max(0, ...reports.map(({ norm }) => norm))];
  return [...sizes].filter(([seat, size]) => isOutlier(size, usualScale, () => peers(seat))).map(([seat]) => seat);
}
