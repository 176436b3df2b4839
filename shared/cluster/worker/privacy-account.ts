import { z } from "zod";
import { USUAL_DELTA } from "../../job.ts";
import { epsilonOf, isWithinBudget, spending, withSpending } from "../../trust/accountant.ts";
import { drawKey } from "../../trust/keys.ts";
import { privateSteps } from "../protection.ts";
import { type CopyTerms, permit, type Permit, type Privacy } from "../protocol.ts";

export const accountSchema = z.object({
  version: z.literal(1),
  spent: z.array(spending),
  /** Of the latest run. */
  current: z
    .object({
      /** The run's terms as JSON. */
      terms: z.string(),
      permit,
      /** Names the last answer, which can be given again for nothing. */
      answer: z.string(),
      /** Steps that were paid for ahead, so that holders can take them, and that this device has not taken itself. */
      prepaid: z.object({ steps: z.int(), lastRound: z.int() }).optional(),
    })
    .optional(),
});
export type Account = z.output<typeof accountSchema>;

/** Keeps an account across reloads. It holds a secret key. */
export interface AccountStore {
  load(): Promise<Account | undefined>;
  save(account: Account): Promise<void>;
}

export interface Balance {
  /** Over all runs, at `delta`. */
  readonly epsilon: number;
  readonly delta: number;
  /** Whether that includes the rest of the run, for the holders of copies. */
  readonly prepaid: boolean;
}

/**
 * What a device's own rows have spent, over all runs. No step is taken that would bring it above the run's ε or the
 * owner's limit, and each is stored before it is answered.
 */
export class PrivacyAccount {
  readonly loaded: Promise<void>;
  limit: number | null = null;
  private account: Account = { version: 1, spent: [] };

  constructor(
    private readonly store: AccountStore | undefined,
    private readonly onChange: (permit?: Permit) => void,
  ) {
    this.loaded = Promise.resolve(store?.load()).then((stored) => {
      if (!stored) return;
      this.account = stored;
      onChange();
    });
  }

  balance(privacy: Privacy | null): Balance {
    const delta = privacy?.delta ?? USUAL_DELTA;
    const prepaid = privacy !== null && this.currentFor(privacy)?.prepaid !== undefined;
    return { epsilon: epsilonOf(this.account.spent, delta), delta, prepaid };
  }

  /** Whether it could take another step of such a run. */
  hasBudget(privacy: Privacy, rows: number): boolean {
    const current = this.currentFor(privacy);
    const steps = current?.permit ?? privateSteps(privacy, rows);
    return steps !== undefined && this.affords(privacy, steps, current?.prepaid?.steps ? 0 : 1);
  }

  /** Pays for one answer. Resolves to nothing if it cannot. */
  async spend(privacy: Privacy, rows: number, round: number, answer: string): Promise<Permit | undefined> {
    const current = this.open(privacy, rows);
    if (!current || current.answer === answer) return current?.permit;
    const { permit, prepaid } = current;
    const isPaid = prepaid !== undefined && prepaid.steps > 0 && round <= prepaid.lastRound;
    if (!this.affords(privacy, permit, isPaid ? 0 : 1)) return undefined;
    if (isPaid) prepaid.steps--;
    current.answer = answer;
    await this.charge(permit, isPaid ? 0 : 1);
    return permit;
  }

  /** Holders answer when this device is slow or gone, so it pays now for as much of the run as it can. */
  async prepay(privacy: Privacy, rows: number, done: number): Promise<CopyTerms["permit"]> {
    const current = this.open(privacy, rows);
    if (!current) return null;
    const { permit } = current;
    if (!current.prepaid) {
      let [steps, tooMany] = [0, privacy.rounds - done + 1];
      while (steps + 1 < tooMany) {
        const middle = (steps + tooMany) >> 1;
        if (this.affords(privacy, permit, middle)) steps = middle;
        else tooMany = middle;
      }
      current.prepaid = { steps, lastRound: done + steps };
      await this.charge(permit, steps);
    }
    return { ...permit, ...current.prepaid };
  }

  private currentFor(privacy: Privacy): Account["current"] {
    const { current } = this.account;
    return current?.terms === JSON.stringify(privacy) ? current : undefined;
  }

  /** The rate and the noise stay as they were at the run's first step, whatever rows are added. */
  private open(privacy: Privacy, rows: number): Account["current"] {
    if (this.currentFor(privacy)) return this.account.current;
    const steps = privateSteps(privacy, rows);
    return (
      steps &&
      (this.account.current = { terms: JSON.stringify(privacy), permit: { ...steps, key: drawKey() }, answer: "" })
    );
  }

  /** The owner's own limit holds at the usual δ too, since a coordinator could name one that means nothing. */
  private affords({ epsilon, delta }: Privacy, { rate, noise }: Omit<Permit, "key">, steps: number): boolean {
    const spent = withSpending(this.account.spent, { rate, noise, steps });
    const isWithin = (most: number, at: number) => isWithinBudget(epsilonOf(spent, at), most);
    return isWithin(epsilon, delta) && (this.limit === null || isWithin(this.limit, Math.min(delta, USUAL_DELTA)));
  }

  private async charge(permit: Permit, steps: number): Promise<void> {
    this.account.spent = withSpending(this.account.spent, { rate: permit.rate, noise: permit.noise, steps });
    await this.store?.save(this.account);
    this.onChange(permit);
  }
}
