// What an owner is told of its rows, on a page or in a terminal.
import type { OwnStatus } from "./status.ts";

const WITHHELD = {
  secure: "Your rows are not given to this run, because it has no secure sum.",
  privacy: "Your rows are not given to this run, because it has no differential privacy.",
  spent: "This device has stopped giving your rows, because another step would go over your privacy budget.",
};

export function describeWithholding({ withheld }: OwnStatus): string | undefined {
  return withheld ? WITHHELD[withheld] : undefined;
}

/** The most that the rows may spend: the run's ε, or the owner's limit if that is lower. */
function budgetOf({ conditions, protection }: OwnStatus): number {
  return Math.min(conditions.limit ?? Infinity, protection.privacy?.epsilon ?? Infinity);
}

export function describeBalance(own: OwnStatus, decimals = 2): string | undefined {
  const { balance } = own;
  if (!balance) return undefined;
  const budget = budgetOf(own);
  const spent = `Privacy spent so far: ε = ${balance.epsilon.toFixed(decimals)}${budget < Infinity ? ` of ${budget}` : ""}.`;
  return balance.prepaid
    ? `${spent} That includes the rest of the run, which your holders may answer without you.`
    : spent;
}
