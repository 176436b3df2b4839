import { CodeError } from "../code-error.ts";
import type { Code } from "../code.ts";
import type { Design, Structure } from "../designs/design.ts";

const EXAMPLES = { bibd: "bibd:7,3", srg: "srg:10,3,0,1", coset: "coset:4,3" };
const NOUNS = { bibd: "a BIBD whose points are the seats", srg: "a strongly regular graph", coset: "a coset graph" };

/** The input is sound, but the theorem says nothing about it. */
export class OutsideTheorem extends CodeError {
  constructor(bound: string, condition: string, remedy: string) {
    super(`The ${bound} needs ${condition}. ${remedy}`);
  }
}

/** The design's name, unless that spells out a whole matrix. */
export function shortName({ name, structure }: Design): string {
  return structure.kind === "matrix" ? "your own matrix" : name;
}

/** The bound, or null outside its theorem's conditions. Unsound input still throws. */
export function whereItApplies(bound: () => number): number | null {
  try {
    return bound();
  } catch (error) {
    if (error instanceof OutsideTheorem) return null;
    throw error;
  }
}

export function requireScheme(bound: string, code: Code, scheme: string): void {
  if (code.scheme === scheme) return;
  throw new OutsideTheorem(bound, `the ${scheme} scheme, not ${code.scheme}`, `Use --scheme ${scheme}.`);
}

export function requireSigns(bound: string, { epsilon }: Code): void {
  if (epsilon) throw new OutsideTheorem(bound, `ε = 0, not ${epsilon}`, "Use --epsilon 0.");
}

export function requireStructure<Kind extends keyof typeof EXAMPLES>(
  bound: string,
  design: Design,
  kind: Kind,
): Extract<Structure, { kind: Kind }> {
  const { structure } = design;
  if (structure.kind === kind) return structure as Extract<Structure, { kind: Kind }>;
  throw new OutsideTheorem(bound, `${NOUNS[kind]}, which ${shortName(design)} is not`, `Try ${EXAMPLES[kind]}.`);
}

/** A strongly regular graph with δ ≠ μ, and its two eigenvalues other than δ, neither of which is then zero. */
export function requireInvertibleSrg(bound: string, design: Design) {
  const { load, lambda, mu } = requireStructure(bound, design, "srg");
  if (load === mu) throw new OutsideTheorem(bound, `δ ≠ μ, but both are ${mu}`, `Try ${EXAMPLES.srg}.`);
  const gap = Math.sqrt((lambda - mu) ** 2 + 4 * (load - mu));
  return { load, lambda, mu, positive: (lambda - mu + gap) / 2, negative: (lambda - mu - gap) / 2 };
}

/** A coset graph with k = pᵃ and p ∤ δ, whose circulant is then invertible whatever the generating set. */
export function requireInvertibleCoset(bound: string, design: Design) {
  const structure = requireStructure(bound, design, "coset");
  const { shards } = design;
  const { load } = structure;
  if (suitsCoset(shards, load)) return structure;
  let nearest = shards + 1;
  while (!suitsCoset(nearest, load)) nearest++;
  throw new OutsideTheorem(
    bound,
    `k to be a power of a prime that does not divide the load, but k = ${shards} and the load is ${load}`,
    `The next that meets it is coset:${nearest},${load}.`,
  );
}

function suitsCoset(shards: number, load: number): boolean {
  let prime = 2;
  while (prime < shards && shards % prime !== 0) prime++;
  let power = prime;
  while (power < shards) power *= prime;
  return power === shards && load % prime !== 0;
}
