import { range } from "../../lists.ts";

/** GF(pᵃ). An element is a number below `order`, whose digits in base p are the coefficients of a polynomial in x. */
export interface FiniteField {
  readonly order: number;
  add(a: number, b: number): number;
  multiply(a: number, b: number): number;
}

/** The prime of which `order` is a power, if there is one. */
function primeBase(order: number): number | undefined {
  const divisors = range(order + 1).filter((divisor) => divisor > 1 && order % divisor === 0);
  return divisors.every((divisor) => divisor % divisors[0] === 0) ? divisors[0] : undefined;
}

export function isPrimePower(order: number): boolean {
  return primeBase(order) !== undefined;
}

export function primePowers(limit: number): number[] {
  return range(limit + 1).filter(isPrimePower);
}

export function nonzeroSquares(field: FiniteField): number[] {
  return [...new Set(range(field.order).map((element) => field.multiply(element, element)))].slice(1);
}

export function finiteField(order: number): FiniteField {
  const prime = primeBase(order);
  if (prime === undefined) throw new RangeError(`No field has ${order} elements.`);

  const add = (a: number, b: number): number =>
    a === 0 || b === 0 ? a + b : ((a + b) % prime) + prime * add(Math.floor(a / prime), Math.floor(b / prime));

  /** x⁰, x¹, … up to the first repeat, if xᵃ is taken to equal `reduction`. */
  const powersOfX = (reduction: number): number[] => {
    const powers = new Set<number>();
    for (let power = 1; power !== 0 && !powers.has(power);) {
      powers.add(power);
      const overflow = Math.floor((power * prime) / order);
      power = range(overflow).reduce((total) => add(total, reduction), (power * prime) % order);
    }
    return [...powers];
  };

  // A reduction with a constant term makes x invertible. If its powers then reach every nonzero element, all are.
  const isPrimitive = (reduction: number) => reduction % prime !== 0 && powersOfX(reduction).length === order - 1;
  const powers = powersOfX(range(order).findIndex(isPrimitive));
  const logarithms = range(order).map((element) => powers.indexOf(element));
  const multiply = (a: number, b: number) =>
    a === 0 || b === 0 ? 0 : powers[(logarithms[a] + logarithms[b]) % (order - 1)];
  return { order, add, multiply };
}
