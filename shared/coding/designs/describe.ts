import type { Design, Structure } from "./design.ts";

/** A few designs of each family, for a picker. */
export const DESIGN_EXAMPLES: readonly { name: string; description: string }[] = [
  { name: "bibd:7,3", description: "Fano plane, 7 seats" },
  { name: "bibd:13,4", description: "Projective plane of order 3, 13 seats" },
  { name: "bibd:31,6", description: "The paper's projective plane, 31 seats" },
  { name: "bibd:9,3", description: "Affine plane of order 3, 9 seats" },
  { name: "bibd:13,3", description: "Steiner triple system, 13 seats" },
  { name: "bibd:11,5", description: "Quadratic-residue design, 11 seats" },
  { name: "srg:10,3,0,1", description: "Petersen graph, 10 seats" },
  { name: "srg:13,6,2,3", description: "Paley graph, 13 seats" },
  { name: "srg:16,5,0,2", description: "Clebsch graph, 16 seats" },
  { name: "srg:126,25,8,4", description: "The paper's strongly regular graph, 126 seats" },
  { name: "coset:7,3", description: "Coset graph, 7 shards" },
  { name: "coset:27,5:0,1,4,9,15", description: "The paper's coset graph, 27 shards" },
  { name: "biregular:40,20,3", description: "Random bi-regular graph of the paper's size, 40 seats" },
  { name: "circulant:9,3", description: "Circulant, 9 seats" },
];

const TITLES: Record<Structure["kind"], string> = {
  bibd: "A balanced incomplete block design",
  "bibd-transposed": "A balanced incomplete block design, taken points by blocks,",
  srg: "A strongly regular graph",
  coset: "A coset graph",
  circulant: "A circulant",
  biregular: "A random bi-regular graph",
  matrix: "Your own matrix",
};

/** One plain sentence on who holds how much. */
export function describeDesign({ seats, shards, shardsOf, holdersOf, structure }: Design): string {
  return (
    `${TITLES[structure.kind]} with ${counted([seats], "seat")} and ${counted([shards], "shard")}: ` +
    `each seat holds ${counted(lengths(shardsOf), "shard")}, and each shard has ${counted(lengths(holdersOf), "holder")}.`
  );
}

function lengths(lists: Design["shardsOf"]): number[] {
  return lists.map(({ length }) => length);
}

/** Such as "1 shard", "3 shards" or "2 to 4 shards". */
function counted(counts: readonly number[], noun: string): string {
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  return `${least === most ? most : `${least} to ${most}`} ${noun}${most === 1 ? "" : "s"}`;
}
