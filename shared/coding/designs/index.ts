import { CodeError } from "../code-error.ts";
import type { CodeOptions } from "../code.ts";
import { chooseDesign } from "./auto.ts";
import { bibd } from "./bibd.ts";
import { biregular } from "./biregular.ts";
import { circulant } from "./circulant.ts";
import { coset } from "./coset.ts";
import { type Design, type Family, transposeBibd } from "./design.ts";
import { MATRIX_PREFIX, parseMatrix } from "./matrix.ts";
import { srg } from "./srg.ts";

export { DESIGN_EXAMPLES, describeDesign } from "./describe.ts";
export { designFromCsv } from "./matrix.ts";

const FAMILIES = new Map<string, Family>([
  ["bibd", bibd],
  ["srg", srg],
  ["coset", coset],
  ["biregular", biregular],
  ["circulant", circulant],
]);

const DEFAULT_SEED = 1;
const NUMBERS = /^\d{1,15}(,\d{1,15})*$/;

/**
 * The design that the options name, or one chosen to suit them, for gradients in `m` blocks.
 * With `transposeBibd` a BIBD is taken points by blocks, and `workers` and `load` are checked against that.
 * @throws CodeError if there is none, or if the options contradict the one that they name.
 */
export function buildDesign(options: CodeOptions, m: number, layout: { transposeBibd?: boolean } = {}): Design {
  const { design: name = "auto", workers, load, seed = DEFAULT_SEED } = options;
  const parsed = parseDesign(name === "auto" ? chooseDesign(options, m) : name, m, seed);
  const design = layout.transposeBibd ? transposeBibd(parsed) : parsed;
  const subject = design.structure.kind === "matrix" ? "The matrix" : name;
  requireAgreement(subject, "workers", workers, design.seats);
  requireAgreement(subject, "load", load, design.structure.load);
  return design;
}

function parseDesign(name: string, m: number, seed: number): Design {
  if (name.startsWith(MATRIX_PREFIX)) return parseMatrix(name);
  if (name.startsWith("file:")) {
    throw new CodeError("Only the command line reads file:PATH. Write the rows in the name, as in matrix:110/011/101.");
  }
  const [familyName, ...groups] = name.split(":");
  const family = FAMILIES.get(familyName);
  if (!family) {
    const usages = [...FAMILIES.values()].map(({ usage }) => usage);
    throw new CodeError(
      `There is no design named ${JSON.stringify(name)}. Use auto, ${usages.join(", ")} or file:PATH.`,
    );
  }
  const [parameters = [], list] = groups.map((group) => group.split(",").map(Number));
  const isWellFormed = groups.length <= (family.takesList ? 2 : 1) && groups.every((group) => NUMBERS.test(group));
  if (!isWellFormed || parameters.length !== family.arity) {
    throw new CodeError(`Cannot read the design ${JSON.stringify(name)}. Write ${family.usage}, in whole numbers.`);
  }
  return family.build(parameters, { m, seed, list });
}

function requireAgreement(name: string, flag: string, asked: number | undefined, implied: number): void {
  if (asked === undefined || asked === implied) return;
  throw new CodeError(`${name} implies --${flag} ${implied}, not ${asked}. Leave out --${flag}, or use --design auto.`);
}
