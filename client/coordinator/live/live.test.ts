import { describe, expect, it } from "vitest";
import { planCode } from "../../../shared/cluster/plan.ts";
import { NO_STRAGGLING } from "../../../shared/cluster/straggling.ts";
import { parseJob, settledJob } from "../../../shared/job.ts";
import { range } from "../../../shared/lists.ts";
import { applyEvent, EMPTY_VIEW } from "../view.ts";
import { boundOf } from "./bound.ts";
import { mainClasses } from "./classes.ts";
import { hasClosed, nextSnapshot } from "./replay.ts";
import { spansOf } from "./spans.ts";
import { thin } from "./thin.ts";
import { describeRound } from "./words.ts";

function planOf(settings) {
  const job = parseJob({ design: "bibd:7,3", ...settings });
  const code = planCode(job);
  return {
    job: settledJob({ ...job, optimizer: "momentum" }, code),
    design: code.design.name,
    parameters: 100,
    task: { shape: [1], classes: [] },
  };
}

const TRACE = {
  seat: 0,
  queue: [4, 5],
  invitedAt: 0,
  startedAt: 10,
  finished: [{ shard: 4, at: 40, ms: 30 }],
  askedAt: 50,
  answeredAt: 60,
};

function played(round) {
  const record = { round, ms: 80, responders: [0], error: 3, bytesDown: 100, bytesUp: 50, late: [], bytesLate: 0 };
  return { type: "round", record, trace: { seats: [TRACE], shardErrors: [0, 1, 2], deadline: 90 }, seconds: round };
}

const viewOf = (...events) => [{ type: "plan", plan: planOf({}) }, ...events].reduce(applyEvent, EMPTY_VIEW);
const seating = (seat) => ({ type: "devices", devices: [{ id: 1, name: "Ada", seat, straggling: NO_STRAGGLING }] });
const ENDED = { type: "ended", ending: { reason: "rounds" } };

describe("the view of a run", () => {
  it("grows with the class, and keeps its seating after the end", () => {
    const { run } = viewOf(seating(8), ENDED, seating(null));
    expect(run).toMatchObject({ seats: 9, seated: [{ name: "Ada", seat: 8 }] });
  });

  it("tallies bytes against float32, and error by missing replies", () => {
    const { run } = viewOf(played(1), played(2));
    // An Err of 3 with m = 2 leaves 5 whole shards of the 7, at 400 bytes each.
    expect(run).toMatchObject({ down: { sent: 200, plain: 4000 }, up: { sent: 100, plain: 4000 } });
    expect([...run.errors]).toEqual([[6, { rounds: 2, total: 6 }]]);
  });

  it("counts the bytes of a late reply", () => {
    expect(viewOf(played(1), { type: "late", round: 1, seat: 3, bytes: 30 }).run.up.sent).toBe(80);
  });

  it("takes the seats that a planned round did not ask as idle, unless they are out of touch", () => {
    const devices = range(7).map((seat) => ({ id: seat, seat, state: seat === 6 ? "silent" : "ready" }));
    const leader = { ...TRACE, askedAt: 0 };
    const failed = { ...leader, seat: 1, finished: [], answeredAt: null };
    const probe = { ...TRACE, seat: 2, askedAt: null, answeredAt: null };
    const { record, trace, ...event } = played(1);
    const planned = { ...event, record: { ...record, error: 0 }, trace: { ...trace, seats: [leader, failed, probe] } };
    const { run } = viewOf({ type: "devices", devices }, planned);
    expect(run.latest.idle).toEqual([2, 3, 4, 5]);
    expect([...run.errors.keys()]).toEqual([2]);
    expect(run.down.plain).toBe(7 * 400);
    expect(spansOf(run.latest.trace.seats[2]).map(({ to }) => to)).toEqual([10, 40]);
    expect(describeRound(nextSnapshot(undefined, run, true), 7)).toMatch(/^1 of 7 .* 80 ms; 4 not needed\./);

    const fixed = { type: "plan", plan: planOf({ scheme: "diagonal" }) };
    expect(viewOf(fixed, { type: "devices", devices }, planned).run.latest.idle).toEqual([]);
  });
});

describe("the replay", () => {
  it("plays a round to its close before it skips to the newest", () => {
    let view = viewOf();
    let snapshot;
    const snapshots = range(30).map((index) => {
      view = applyEvent(view, played(index + 1));
      return (snapshot = nextSnapshot(snapshot, view.run, false));
    });
    const first = snapshots.filter(({ round }) => round === 1);
    expect([first[0], first.at(-1)].map(hasClosed)).toEqual([false, true]);
    expect(snapshots[first.length].round).toBe(first.length + 1);
  });

  it("shows one round whole, even from a view that later rounds have passed", () => {
    const kept = viewOf(played(1));
    applyEvent(kept, played(2));
    expect(nextSnapshot(undefined, kept.run, false).round).toBe(1);
  });

  it("shows only outcomes to someone who wants less motion", () => {
    const snapshot = nextSnapshot(undefined, viewOf(played(1)).run, true);
    expect(hasClosed(snapshot)).toBe(true);
    expect(describeRound(snapshot, 7)).toBe(
      "1 of 7 workers answered in 80 ms. Shards: 1 recovered, 1 approximate, 1 lost.",
    );
  });

  it("follows a stalled round as it happens, and then shows how it closed", () => {
    const stalled = viewOf(played(1), { type: "underway", round: 2, elapsed: 1500, seats: [TRACE] });
    const snapshot = nextSnapshot(undefined, stalled.run, false);
    expect(snapshot).toMatchObject({ round: 2, now: 1500 });
    expect(hasClosed(nextSnapshot(snapshot, applyEvent(stalled, played(2)).run, false))).toBe(true);
  });
});

it("splits a worker's round into download, compute and upload, and leaves unfinished work open", () => {
  expect(spansOf(TRACE)).toEqual([
    { kind: "download", from: 0, to: 10 },
    { kind: "compute", shard: 4, from: 10, to: 40 },
    { kind: "upload", from: 50, to: 60 },
  ]);
  expect(spansOf({ ...TRACE, answeredAt: null }).at(-1)).toEqual({ kind: "compute", shard: 5, from: 40, to: Infinity });
});

it("spreads out shards whose reports arrived together", () => {
  const finished = [4, 5].map((shard) => ({ shard, at: 50, ms: 20 }));
  expect(spansOf({ ...TRACE, finished }).map(({ to }) => to)).toEqual([10, 30, 50, 60]);
});

it("says whose bound it shows, and shows none where no theorem applies", () => {
  const own = boundOf(planOf({ scheme: "diagonal" }));
  expect(own.values.at(-1)).toBe(14);
  expect(boundOf(planOf({ scheme: "adaptive" }))).toEqual({ ...own, label: `${own.label} for diagonal on bibd:7,3` });
  expect(boundOf(planOf({ scheme: "drop" }))).toBeUndefined();
});

it("names a shard after the classes that it mostly holds", () => {
  const names = ["a", "b", "c", "d", "e"];
  expect(mainClasses([1, 40, 59, 0, 0], names)).toEqual(["b", "c"]);
  expect(mainClasses([9, 9, 9, 9, 9], names)).toEqual(["all"]);
});

it.each([1, 100, 101, 5000])("thins %i points to a bounded number that keeps both ends", (length) => {
  const kept = thin(range(length), 100);
  expect(kept.length).toBeLessThanOrEqual(101);
  expect([kept[0], kept.at(-1)]).toEqual([0, length - 1]);
});
