import { CodeError } from "../code-error.ts";
import { assignment, type Design, type Family, MAX_SIZE, verify, verifyBiregular, verifyOverlaps } from "./design.ts";
import { nearest } from "./nearest.ts";
import { REGULAR_GRAPHS } from "./regular-graphs.ts";

/** Strongly regular graphs. Each vertex is both a seat and a shard, and a seat holds its neighbours' shards. */
export const srg: Family = {
  usage: "srg:N,DEGREE,LAMBDA,MU (such as srg:10,3,0,1)",
  arity: 4,
  build(parameters) {
    const name = `srg:${parameters.join()}`;
    const graph = REGULAR_GRAPHS.find((known) => known.parameters.join() === parameters.join());
    if (!graph) {
      const known = REGULAR_GRAPHS.map((entry) => entry.parameters);
      throw new CodeError(`Cannot build ${name}: ${obstacle(parameters)}. Try ${nearest("srg", known, parameters)}.`);
    }
    const [vertices, load, lambda, mu] = parameters;
    const design: Design = {
      name,
      ...assignment(vertices, graph.neighbours()),
      structure: { kind: "srg", load, lambda, mu, vertexTransitive: true },
    };
    const { shardsOf, holdersOf } = design;
    const isSimple = shardsOf.every((held, seat) => !held.includes(seat) && held.join() === holdersOf[seat].join());
    verify(design, "the graph is undirected and has no loops", isSimple);
    verifyBiregular(design, load, load);
    verifyOverlaps(design, `two vertices share ${lambda} neighbours if adjacent, and else ${mu}`, (a, b) =>
      shardsOf[a].includes(b) ? lambda : mu,
    );
    return design;
  },
};

function obstacle([vertices, degree, lambda, mu]: readonly number[]): string {
  if (vertices > MAX_SIZE) return `a design has at most ${MAX_SIZE} seats`;
  if (degree < 1 || degree > vertices - 2) {
    return "the graph may be neither empty nor complete, so DEGREE must be from 1 to N − 2";
  }
  if (lambda >= degree || mu > degree) return "LAMBDA must be below DEGREE, and MU at most DEGREE";
  const [left, right] = [(vertices - degree - 1) * mu, degree * (degree - lambda - 1)];
  if (left !== right) {
    return `(N − DEGREE − 1)·MU must equal DEGREE·(DEGREE − LAMBDA − 1), but they are ${left} and ${right}`;
  }
  const eigenvalueGap = Math.sqrt((lambda - mu) ** 2 + 4 * (degree - mu));
  const multiplicity = (vertices - 1 - (2 * degree + (vertices - 1) * (lambda - mu)) / eigenvalueGap) / 2;
  if (!Number.isInteger(multiplicity)) {
    return `its eigenvalues must have whole multiplicities, but one would be ${multiplicity.toFixed(3)}`;
  }
  return "it passes the counting conditions, but is not a Paley, triangular, lattice or Clebsch graph, srg:126,25,8,4 or a complement of these, which are the kinds built here";
}
