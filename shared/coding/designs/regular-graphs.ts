import { range } from "../../lists.ts";
import { MAX_SIZE } from "./design.ts";
import { finiteField, nonzeroSquares, primePowers } from "./finite-field.ts";

/** A strongly regular, vertex-transitive graph that is built only when `neighbours` is called. */
interface Graph {
  readonly parameters: readonly [vertices: number, degree: number, lambda: number, mu: number];
  neighbours(): number[][];
}

/** Elements of a field whose order is 1 mod 4, adjacent when they differ by a square. */
function paley(order: number): Graph {
  return {
    parameters: [order, (order - 1) / 2, (order - 5) / 4, (order - 1) / 4],
    neighbours() {
      const field = finiteField(order);
      const squares = nonzeroSquares(field);
      return range(order).map((vertex) => squares.map((square) => field.add(vertex, square)));
    },
  };
}

/** Pairs from a set, adjacent when they meet. The Petersen graph is the complement for a set of 5. */
function triangular(size: number): Graph {
  return {
    parameters: [(size * (size - 1)) / 2, 2 * (size - 2), size - 2, 4],
    neighbours: () => connect(subsets(size, 2), (a, b) => countShared(a, b) === 1),
  };
}

/** Squares of a board, adjacent when they share a row or a column. */
function lattice(side: number): Graph {
  const inLine = (a: number, b: number) => a % side === b % side || Math.floor(a / side) === Math.floor(b / side);
  return {
    parameters: [side ** 2, 2 * (side - 1), side - 2, 2],
    neighbours: () => connect(range(side ** 2), inLine),
  };
}

/** Words of four bits, adjacent when they differ in one bit or in all. */
const CLEBSCH: Graph = {
  parameters: [16, 5, 0, 2],
  neighbours: () => range(16).map((word) => [0b0001, 0b0010, 0b0100, 0b1000, 0b1111].map((flip) => word ^ flip)),
};

/** The paper's example: 4-subsets of a 9-set, adjacent when they share no element or three. */
const QUADRUPLES: Graph = {
  parameters: [126, 25, 8, 4],
  neighbours: () => connect(subsets(9, 4), (a, b) => [0, 3].includes(countShared(a, b))),
};

function complement(graph: Graph): Graph {
  const [vertices, degree, lambda, mu] = graph.parameters;
  return {
    parameters: [vertices, vertices - degree - 1, vertices - 2 * degree + mu - 2, vertices - 2 * degree + lambda],
    neighbours() {
      const original = graph.neighbours().map((list) => new Set(list));
      return connect(range(vertices), (a, b) => !original[a].has(b));
    },
  };
}

function connect<Vertex>(vertices: Vertex[], areAdjacent: (a: Vertex, b: Vertex) => boolean): number[][] {
  return vertices.map((a) => range(vertices.length).filter((b) => a !== vertices[b] && areAdjacent(a, vertices[b])));
}

function subsets(size: number, count: number): number[][] {
  if (count === 0) return [[]];
  return range(size).flatMap((last) => subsets(last, count - 1).map((rest) => [...rest, last]));
}

function countShared(a: number[], b: number[]): number {
  return a.filter((element) => b.includes(element)).length;
}

/** Every graph that can be built. Where two have the same parameters, the name means the first. */
export const REGULAR_GRAPHS: readonly Graph[] = [
  ...primePowers(MAX_SIZE)
    .filter((order) => order % 4 === 1)
    .map(paley),
  ...range(MAX_SIZE).slice(4).map(triangular),
  ...range(MAX_SIZE).slice(2).map(lattice),
  CLEBSCH,
  QUADRUPLES,
]
  .filter(({ parameters: [vertices] }) => vertices <= MAX_SIZE)
  .flatMap((graph) => [graph, complement(graph)]);
