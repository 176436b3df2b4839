import { colourSlots } from "../adaptive/colouring.ts";
import { chooseUploaders } from "../adaptive/cover.ts";
import { type Entry, Ledger } from "../adaptive/ledger.ts";
import { planQueues, type ShardsBySeat } from "../adaptive/queues.ts";
import { shardTimer, updateSpeeds } from "../adaptive/speeds.ts";
import { worthwhileWait } from "../adaptive/waiting.ts";
import type { Code } from "../code.ts";
import { median, sum } from "../lists.ts";
import { learnedDeadline } from "./deadline.ts";
import { coverage, type Decision, type Progress, type RoundContext, type RoundPolicy, type Verdict } from "./policy.ts";

const ROUNDS_REMEMBERED = 5;
/** Puts the turns of a seat that is behind after everyone else's. */
const LAGGING_MS = 1e9;
/** Giving up on a shard costs exactness, so it is waited for longer than a fixed code waits for a reply. */
const PATIENCE = 2;
/** Patience doubles with each round that misses the same shard, so that a slow holder is heard now and then. */
const MOST_DOUBLINGS = 5;
/** A vector is overdue after this many times its expected time, plus the slack; `firstMs` before any is known. */
const OVERDUE = { factor: 3, slackMs: 150, firstMs: 1500 };
/** With nobody else to ask, an overdue vector is waited for until the round is this many times as old. */
const LAST_CHANCE = 3;
/** A seat whose vector did not come is asked only as a last resort, for this many rounds. */
const ROUNDS_OF_DOUBT = 20;

/** A round whose coefficients are chosen after seeing who has finished what. It is exact on every finished shard. */
export class AdaptiveRound implements RoundPolicy {
  private readonly queues: ShardsBySeat;
  private readonly leaders: ReadonlySet<number>;
  /** The others get the weights once the leaders have them, while a shared link would otherwise be idle. */
  private leadersOnly = true;
  private readonly shardMs: (seat: number) => number;
  private readonly ledger: Ledger;
  /** When each shard was first reported. */
  private readonly finishedAt = new Map<number, number>();
  private readonly asked = new Set<number>();
  private askedAt?: number;
  /** While waiting is cheaper than uploading: the time, or the count of reports, at which that is weighed again. */
  private pause = { until: 0, reports: 0 };
  private deadline: number | null = null;
  /** Until it is known how long vectors take, none is overdue while some are arriving. */
  private graceUntil = 0;

  constructor(
    private readonly code: Code,
    private readonly context: RoundContext,
  ) {
    this.shardMs = shardTimer(context.memory.speeds);
    const expectedMs = (seat: number) => this.shardMs(seat) + (context.lagging.has(seat) ? LAGGING_MS : 0);
    ({ queues: this.queues, leaders: this.leaders } = planQueues(context.holdings, expectedMs));
    this.ledger = new Ledger(code.m, context.shares);
  }

  queueOf(seat: number): readonly number[] | undefined {
    return this.leadersOnly && !this.leaders.has(seat) ? undefined : this.queues.get(seat);
  }

  review(progress: Progress): Decision {
    const finished = this.noteFinishers(progress);
    const releaseAt = this.timeToRelease(progress);
    if (this.askedAt === undefined) {
      const askAt = this.timeToAsk(progress, finished);
      if (askAt > progress.elapsed || finished.size === 0) return { reviewAt: Math.min(askAt, releaseAt) };
      this.askedAt = progress.elapsed;
    }
    this.ask(finished, progress.elapsed);
    const waits = this.chase(progress).filter((until) => until > progress.elapsed);
    return { requests: this.ledger.takeRequests(), close: waits.length === 0, reviewAt: Math.min(...waits) };
  }

  conclude(progress: Progress): Verdict {
    const { memory, shares, noise, holdings } = this.context;
    const { rows, shardErrors } = this.ledger.decode(progress.answered, noise);
    const shortfall = this.code.rescaling === "none" ? 1 : coverage(shares, shardErrors, this.code.m);
    const uploadMs = (progress.elapsed - (this.askedAt ?? 0)) / this.ledger.size;
    const doubts = Object.entries(memory.doubts).map(([seat, rounds]) => [Number(seat), rounds - 1]);
    for (const seat of this.ledger.defaulters(progress.answered)) doubts.push([seat, ROUNDS_OF_DOUBT]);
    const held = new Set([...holdings.values()].flat());
    return {
      weights: new Map([...rows].map(([slot, row]) => [slot, row.map((entry) => entry / shortfall)])),
      error: sum(shardErrors),
      shardErrors,
      deadline: this.deadline,
      memory: {
        ...memory,
        arrivals: [...memory.arrivals, median([...this.finishedAt.values()])].slice(-ROUNDS_REMEMBERED),
        uploads: [...memory.uploads, uploadMs].slice(-ROUNDS_REMEMBERED),
        speeds: updateSpeeds(memory.speeds, progress),
        doubts: Object.fromEntries(doubts.filter(([, rounds]) => rounds > 0).map(([seat, rounds]) => [seat, rounds])),
        misses: shares.map((_, id) => (this.asked.has(id) || !held.has(id) ? 0 : (memory.misses[id] ?? 0) + 1)),
      },
    };
  }

  /** The finished shards that have not been asked for, by seat. */
  private noteFinishers({ working }: Progress): ShardsBySeat {
    const unasked = new Map<number, number[]>();
    for (const [seat, { finished }] of working) {
      for (const { shard, at } of finished) {
        if (this.asked.has(shard)) continue;
        if (!this.finishedAt.has(shard)) this.finishedAt.set(shard, at);
        unasked.set(seat, [...(unasked.get(seat) ?? []), shard]);
      }
    }
    return unasked;
  }

  private timeToRelease({ working, elapsed }: Progress): number {
    const started = [...working.values()].filter(({ startedAt }) => startedAt !== null).length;
    const releaseAt = median(this.context.memory.arrivals) || 0;
    if (2 * started > this.leaders.size || elapsed >= releaseAt) this.leadersOnly = false;
    return this.leadersOnly ? releaseAt : Infinity;
  }

  private timeToAsk(progress: Progress, finished: ShardsBySeat): number {
    const { deadline, memory, shares } = this.context;
    const done = new Set([...finished.values()].flat());
    const awaited = [...(this.leadersOnly ? this.queues : progress.working).keys()]
      .flatMap((seat) => this.queues.get(seat) ?? [])
      .filter((id) => !done.has(id));
    const hasQuorum = 2 * done.size >= shares.filter((share) => share > 0).length;
    const arrivals = hasQuorum ? [...memory.arrivals, median([...this.finishedAt.values()])] : memory.arrivals;
    const misses = Math.min(MOST_DOUBLINGS, Math.max(0, ...awaited.map((shard) => memory.misses[shard] ?? 0)));
    const typical = learnedDeadline(arrivals.length > 0 ? arrivals : [...this.finishedAt.values()], hasQuorum);
    this.deadline = deadline === "auto" ? typical && typical * PATIENCE * 2 ** misses : deadline;
    const latest = this.deadline ?? Infinity;
    if (awaited.length > 0) return latest;
    const { elapsed, working } = progress;
    const reports = sum([...working.values()].map((seat) => seat.finished.length));
    if (elapsed >= this.pause.until || reports >= this.pause.reports) {
      const { queues, shardMs } = this;
      const uploadMs = median(memory.uploads) || 0;
      const wait = worthwhileWait(progress, { m: this.code.m, queues, finished, shardMs, uploadMs });
      this.pause = { until: elapsed + (wait?.ms ?? 0), reports: reports + (wait?.reports ?? 0) };
    }
    return Math.min(latest, this.pause.until);
  }

  private ask(finished: ShardsBySeat, elapsed: number): void {
    if (finished.size === 0) return;
    const { doubts } = this.context.memory;
    const assured = new Set([...finished].flatMap(([seat, shards]) => (seat in doubts ? [] : shards)));
    const usable = new Map(
      [...finished].map(([seat, all]) => [seat, seat in doubts ? all.filter((id) => !assured.has(id)) : all]),
    );
    const uploaders = chooseUploaders(usable, this.code.m);
    const dueAt = elapsed + this.allowance(uploaders.length);
    colourSlots(
      uploaders.map((seat) => usable.get(seat) ?? []),
      this.code.m,
    ).forEach((slot, at) => {
      this.ledger.add({ ...slot, seat: uploaders[at], dueAt });
      for (const { shard } of slot.terms) this.asked.add(shard);
    });
  }

  /** Asks others for what is overdue or lost. Returns the time until which each missing vector is waited for. */
  private chase(progress: Progress): number[] {
    const { answered, working, elapsed, uploading } = progress;
    if (uploading && this.context.memory.uploads.length === 0) this.graceUntil = elapsed + OVERDUE.firstMs;
    const dueAt = (entry: Entry) => Math.max(entry.dueAt, this.graceUntil);
    const failed = (entry: Entry) => !entry.substitutes && (elapsed >= dueAt(entry) || !working.has(entry.seat));
    const failures = this.ledger.missing(answered).filter(failed);
    for (const entry of failures) this.substitute(entry, progress, elapsed + this.allowance(failures.length));
    const hopeful = this.ledger.missing(answered).filter(({ seat }) => working.has(seat));
    return hopeful.map((entry) => (entry.substitutes ? LAST_CHANCE : 1) * dueAt(entry));
  }

  /** Any holder of a shard can repeat a term on it. One that has not finished the shard yet answers when it has. */
  private substitute(entry: Entry, { working }: Progress, dueAt: number): void {
    entry.substitutes = [];
    const others = [...working].filter(([seat]) => !entry.tried.includes(seat));
    const bySeat = new Map<number, Entry["terms"]>();
    const waits = new Map<number, number>();
    for (const term of entry.terms) {
      const offers = others.flatMap(([seat, { finished }]) => {
        const place = this.queues.get(seat)?.indexOf(term.shard) ?? -1;
        return place < 0 ? [] : [{ seat, wait: Math.max(0, place + 1 - finished.length) * this.shardMs(seat) }];
      });
      const best = offers.sort((a, b) => a.wait - b.wait).at(0);
      if (!best) continue;
      bySeat.set(best.seat, [...(bySeat.get(best.seat) ?? []), term]);
      waits.set(best.seat, Math.max(waits.get(best.seat) ?? 0, best.wait));
    }
    for (const [seat, terms] of bySeat) {
      this.ledger.add({ row: entry.row, terms, seat, dueAt: dueAt + (waits.get(seat) ?? 0) }, entry);
    }
  }

  private allowance(vectors: number): number {
    const { uploads } = this.context.memory;
    return uploads.length > 0 ? OVERDUE.factor * vectors * median(uploads) + OVERDUE.slackMs : OVERDUE.firstMs;
  }
}
