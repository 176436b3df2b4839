import type { ClusterEvent, PlanView, RunSummary } from "../../events.ts";
import {
  type EvaluationRecord,
  type PrivacyRecord,
  type Report,
  REPORT_VERSION,
  type RoundRecord,
} from "../../report.ts";

/** A run's events, gathered into its report and into the history that a checkpoint holds. It knows nothing else. */
export class History {
  private plan?: PlanView;
  private summary?: RunSummary;
  private rounds: RoundRecord[] = [];
  private evaluations: EvaluationRecord[] = [];
  private privacy?: PrivacyRecord;
  private readonly liars = new Set<number>();
  private readonly warnings = new Set<string>();

  get lastRound(): number {
    return this.rounds.length;
  }

  record(event: ClusterEvent): void {
    switch (event.type) {
      case "plan":
        this.plan = event.plan;
        return;
      case "resumed":
        [this.rounds, this.evaluations] = [[...event.rounds], [...event.evaluations]];
        return;
      case "round":
        return void this.rounds.push(event.record);
      case "late":
        this.rounds[event.round - 1] &&= withLateReply(this.rounds[event.round - 1], event);
        return;
      case "evaluation":
        return void this.evaluations.push(event.record);
      case "warning":
        return void this.warnings.add(event.message);
      case "liar":
        return void this.liars.add(event.seat);
      case "privacy":
        this.privacy = event.record;
        return;
      case "ended":
        this.summary = event;
    }
  }

  upTo(last: number): Pick<Report, "rounds" | "evaluations"> {
    return { rounds: this.rounds.slice(0, last), evaluations: this.evaluations.filter(({ round }) => round <= last) };
  }

  report(): Report {
    if (!this.plan || !this.summary) throw new Error("The run has not ended.");
    const { design, parameters } = this.plan;
    const job = { ...this.plan.job, lr: this.summary.rate ?? this.plan.job.lr };
    const { ending, accuracy, regression, confusion, seconds, setupSeconds, workers, brought, round } = this.summary;
    return {
      ...{ version: REPORT_VERSION, job, design, parameters, ending, accuracy, seconds, setupSeconds, workers },
      ...(regression && { regression }),
      warnings: [...this.warnings],
      ...(confusion && { confusion }),
      ...(job.verify && { liars: [...this.liars].sort((a, b) => a - b) }),
      ...(this.privacy && { privacy: this.privacy }),
      ...(brought && { brought }),
      ...this.upTo(round),
    };
  }
}

/** A seat that also had a vector decoded in the round is not listed as late, though its bytes are counted. */
export function withLateReply<Record extends RoundRecord>(
  record: Record,
  { seat, bytes }: { seat: number; bytes: number },
): Record {
  const listed = record.late.includes(seat) || record.responders.includes(seat);
  return { ...record, late: listed ? record.late : [...record.late, seat], bytesLate: record.bytesLate + bytes };
}
