// A program written against the first release. It uses every export, and must compile and give library.json for ever.
import type * as Tabgrad from "tabgrad";
import type { Code, CodeOptions, Decoding, Descent, Design, Random, SchemeName, ShardGradients } from "tabgrad";
import type { SweepOptions, SweepRow, VarianceOptions, ZetaOptions } from "tabgrad";

export function useEveryExport(lib: typeof Tabgrad) {
  const options: CodeOptions = { design: "bibd:7,3", workers: 7, load: 3, m: 2, epsilon: 0, vectors: "auto", seed: 1 };
  const bibd: Code = lib.buildCode({ scheme: "diagonal", ...options });
  const srg = lib.buildCode({ scheme: "diagonal", design: "srg:10,3,0,1" });
  const coset = lib.buildCode({ scheme: "diagonal", design: "coset:4,3" });
  const hadamard = lib.buildCode({ scheme: "hadamard", design: "coset:4,3" });
  const design: Design = lib.buildDesign({ design: "circulant:5,2" }, 2);
  const random: Random = lib.seededRandom(1, "key");
  const draws: number[] = [random(), random()];
  const encoding = bibd.encoding(random);
  const responders = [0, 1, 2, 4, 6];
  const gradients = Array.from({ length: 7 }, (_, shard) => [shard, 1 - shard, 0.5]);
  const byShard: ShardGradients = gradients;
  const replies = new Map<number, Float64Array>(responders.map((seat) => [seat, lib.encodeReply(encoding, 2, seat, byShard)]));
  const decoded: { gradient: Float64Array; error: number } = lib.decodeReplies(encoding, 2, replies, 3);
  const decodings: Decoding[] = [lib.decode(encoding, 2, responders), lib.decode(encoding, 2, responders, { noise: 0.1 })];
  const sweep: SweepOptions = { stragglers: [0, 2], trials: 5, seed: 1 };
  const rows: SweepRow[] = lib.sweep(bibd, sweep);
  const zeta: ZetaOptions = { probability: 0.2, trials: 20, seed: 1 };
  const variance: VarianceOptions = { probability: 0.2, gradientNorm: 2, zeta: 0.7 };
  const descent: Descent = { variance: 3, smoothness: 2, lossGap: 1, rounds: 100 };
  const schemes: readonly SchemeName[] = lib.SCHEME_NAMES;

  const plain = ({ name, seats, shards, shardsOf, holdersOf, structure }: Design) => ({ name, seats, shards, shardsOf, holdersOf, structure });
  function build(scheme: SchemeName) {
    const code = lib.buildCode({ scheme, workers: 8 });
    const { m, epsilon, vectors, adapts, redraws, tolerance, waitsForAll, rescaling } = code;
    const matrix: number[][] = code.encoding(lib.seededRandom(2)).to2DArray();
    return { scheme: code.scheme, design: plain(code.design), m, epsilon, vectors, adapts, redraws, tolerance, waitsForAll, rescaling, matrix };
  }
  function refusal() {
    try {
      return lib.bibdErrorBound(srg, 1);
    } catch (error) {
      return { isCodeError: error instanceof lib.CodeError, isError: error instanceof Error, name: new lib.CodeError("").name };
    }
  }
  const figures: Record<string, number> = {
    approximationError: lib.approximationError(encoding, 2, responders),
    relativeGradientError: lib.relativeGradientError(encoding, 2, responders, gradients),
    estimateZeta: lib.estimateZeta(bibd, zeta),
    bibdErrorBound: lib.bibdErrorBound(bibd, 2),
    srgErrorBound: lib.srgErrorBound(srg, 2),
    cosetErrorBound: lib.cosetErrorBound(coset, 2),
    hadamardErrorBound: lib.hadamardErrorBound(hadamard, 2),
    generalErrorBound: lib.generalErrorBound(bibd, responders),
    expectedErrorBound: lib.expectedErrorBound(bibd, 0.2),
    diagonalDominanceBound: lib.diagonalDominanceBound(encoding, 2, responders),
    conditionNumber: lib.conditionNumber(encoding, responders),
    conditionBound: lib.conditionBound(bibd, 2),
    generalConditionBound: lib.generalConditionBound(bibd, responders),
    varianceBound: lib.varianceBound(bibd, variance),
    stepSize: lib.stepSize(descent),
    convergenceBound: lib.convergenceBound({ ...descent, distance: 1 }),
  };
  const bounds: Record<string, number | null> = { upperBound: lib.upperBound(bibd, 2), lowerBound: lib.lowerBound(bibd, 4) };
  return {
    ...figures,
    ...bounds,
    SCHEME_NAMES: Object.fromEntries(schemes.map((scheme) => [scheme, true])),
    CodeError: refusal(),
    buildCode: Object.fromEntries(schemes.map((scheme) => [scheme, build(scheme)])),
    buildDesign: plain(design),
    designFromCsv: lib.designFromCsv("1,1,0\n0,1,1\n1,0,1") satisfies string,
    assignmentMatrix: lib.assignmentMatrix(design).to2DArray(),
    seededRandom: draws,
    describeCode: lib.describeCode(bibd).map((sentence: string) => typeof sentence)[0],
    encodeReply: [...replies.values()].map((reply) => [...reply]),
    decodeReplies: { gradient: [...decoded.gradient], error: decoded.error },
    decode: decodings.map(({ matrix, error, shardErrors }) => ({ matrix: matrix.to2DArray(), error, shardErrors })),
    sweep: rows,
    worstStragglers: lib.worstStragglers(bibd.design, 2, 3) satisfies number[],
  };
}

// @ts-expect-error The types are real ones: they know the schemes.
export const misspelt: SchemeName = "diagonl";
