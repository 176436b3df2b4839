import type { RoundRecord } from "../../../shared/cluster/report.ts";
import { sum } from "../../../shared/lists.ts";

/** What the workers sent in these rounds, with the replies that came too late to be used. */
export function uploadedMegabytes(rounds: readonly RoundRecord[]): number {
  return sum(rounds.map(({ bytesUp, bytesLate }) => bytesUp + bytesLate)) / 1e6;
}
