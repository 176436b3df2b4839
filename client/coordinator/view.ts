import type { ClusterEvent, DeviceView, Phase, PlanView, RoundTrace, ShardView } from "../../shared/cluster/events.ts";
import type { Ending, EvaluationRecord, RoundRecord } from "../../shared/cluster/report.ts";

const NOTICES_KEPT = 5;

/** One run, as far as it has come. Its lists only grow, in place, so that a long run costs no more per round. */
export interface RunView {
  readonly plan: PlanView;
  readonly shards: ShardView[];
  readonly phase: Phase;
  readonly detail: string;
  readonly rounds: (RoundRecord & { seconds: number })[];
  readonly evaluations: EvaluationRecord[];
  /** Of the latest round. */
  readonly trace?: RoundTrace;
  readonly ending?: Ending;
}

export interface ClusterView {
  readonly devices: DeviceView[];
  readonly notices: string[];
  readonly run?: RunView;
}

export const EMPTY_VIEW: ClusterView = { devices: [], notices: [] };

export function applyEvent(view: ClusterView, event: ClusterEvent): ClusterView {
  switch (event.type) {
    case "devices":
      return { ...view, devices: event.devices };
    case "notice":
      return { ...view, notices: [...view.notices, event.message].slice(-NOTICES_KEPT) };
    case "plan":
      return {
        ...view,
        notices: [],
        run: { plan: event.plan, shards: [], phase: "gathering", detail: "", rounds: [], evaluations: [] },
      };
    default:
      return view.run ? { ...view, run: applyToRun(view.run, event) } : view;
  }
}

function applyToRun(run: RunView, event: ClusterEvent): RunView {
  switch (event.type) {
    case "shards":
      return { ...run, shards: event.shards };
    case "phase":
      return { ...run, phase: event.phase, detail: event.detail };
    case "round":
      run.rounds.push({ ...event.record, seconds: event.seconds });
      return { ...run, trace: event.trace };
    case "late": {
      const late = run.rounds.findLast(({ round }) => round === event.round)?.late;
      if (late && !late.includes(event.seat)) late.push(event.seat);
      return { ...run };
    }
    case "evaluation":
      run.evaluations.push(event.record);
      return { ...run };
    case "ended":
      return { ...run, ending: event.ending };
    default:
      return run;
  }
}
