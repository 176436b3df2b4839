import { range } from "../../lists.ts";
import type { Design } from "../designs/design.ts";
import { hadamardMatrix, spreadOverCopies } from "./orthogonal-matrices.ts";

/** The search is exponential at worst. This many steps settle a graph of the paper's size, in a fraction of a second. */
const MOST_STEPS = 100_000;

type Outcome = { vectors: number[][]; obstacle?: undefined } | { vectors?: undefined; obstacle: string };

/** A sum over one shard's holders, of an earlier vector times the one being sought. It must end at zero. */
interface Balance {
  readonly seats: readonly number[];
  readonly weights: readonly number[];
  total: number;
  /** How many of the seats have no sign yet. */
  open: number;
}

/** Algorithm 1's vectors with v₁ = 1 and the others of ±1, or else why there are none. */
export function signVectors(design: Design, m: number): Outcome {
  const hadamard = design.structure.kind === "coset" && hadamardMatrix(m);
  if (hadamard) return { vectors: spreadOverCopies(hadamard, design.shards) };

  const multiple = m === 2 ? 2 : 4;
  const uneven = design.holdersOf.findIndex(({ length }) => length % multiple !== 0 || length < m);
  if (uneven >= 0) {
    return {
      obstacle:
        `${m} vectors of ±1 can be orthogonal only over a multiple of ${multiple} holders, and no fewer than ${m}, ` +
        `but shard ${uneven} has ${design.holdersOf[uneven].length}`,
    };
  }
  const vectors = [range(design.seats).map(() => 1)];
  while (vectors.length < m) {
    const next = searchSigns(design, vectors);
    const sought = `vector ${vectors.length + 1} that is orthogonal to the earlier ones over each shard's holders`;
    if (next === "none") return { obstacle: `a complete search shows that there is no ${sought}` };
    if (next === "unknown") return { obstacle: `a search of ${MOST_STEPS} steps found no ${sought}` };
    vectors.push(next);
  }
  return { vectors };
}

/** Backtracking, which always works on the balance with the least freedom left. */
function searchSigns({ seats, holdersOf }: Design, earlier: readonly number[][]): number[] | "none" | "unknown" {
  const balances = earlier.flatMap((weights) =>
    holdersOf.map((holders): Balance => ({ seats: holders, weights, total: 0, open: holders.length })),
  );
  const balancesOf = range(seats).map((seat) => balances.filter((balance) => balance.seats.includes(seat)));
  const signs = range(seats).map(() => 0);
  let steps = 0;

  /** A sign of 0 takes the seat's sign back. */
  function assign(seat: number, sign: number): void {
    for (const balance of balancesOf[seat]) {
      balance.total += balance.weights[seat] * (sign - signs[seat]);
      balance.open += sign === 0 ? 1 : -1;
    }
    signs[seat] = sign;
  }

  function complete(): boolean {
    const balance = tightest(balances);
    if (!balance) return true;
    const seat = balance.seats.find((holder) => signs[holder] === 0)!;
    const promising = balance.total * balance.weights[seat] > 0 ? -1 : 1;
    for (const sign of [promising, -promising]) {
      if (++steps > MOST_STEPS) return false;
      assign(seat, sign);
      if (balancesOf[seat].every((touched) => slack(touched) >= 0) && complete()) return true;
      assign(seat, 0);
    }
    return false;
  }

  // A seat that holds nothing is in no balance, and either sign suits it.
  if (complete()) return signs.map((sign) => sign || 1);
  return steps > MOST_STEPS ? "unknown" : "none";
}

/** At 0 the open seats' signs are forced, and below it the sum can no longer reach zero. */
function slack({ open, total }: Balance): number {
  return open - Math.abs(total);
}

function tightest(balances: readonly Balance[]): Balance | undefined {
  let best: Balance | undefined;
  for (const balance of balances) {
    if (balance.open === 0) continue;
    if (!best || (slack(balance) - slack(best) || balance.open - best.open) < 0) best = balance;
  }
  return best;
}
