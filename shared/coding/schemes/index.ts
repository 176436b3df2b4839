import { CodeError } from "../code-error.ts";
import type { Code, CodeOptions, Scheme } from "../code.ts";
import { adaptive } from "./adaptive.ts";
import { CUSTOM_SCHEME, customScheme } from "./custom.ts";
import { cyclic } from "./cyclic.ts";
import { diagonal } from "./diagonal.ts";
import { fractional } from "./fractional.ts";
import { hadamard } from "./hadamard.ts";
import { nullSpace } from "./null-space.ts";
import { polynomial } from "./polynomial.ts";
import { stacked } from "./stacked.ts";
import { drop, waitAll } from "./uncoded.ts";

export { roundingGain } from "./rounding-gain.ts";

export const SCHEME_NAMES = [
  "adaptive",
  "diagonal",
  "hadamard",
  "null-space",
  "stacked",
  "polynomial",
  "fractional",
  "cyclic",
  "wait-all",
  "drop",
] as const;

export type SchemeName = (typeof SCHEME_NAMES)[number];

export const SCHEMES: Readonly<Record<SchemeName | typeof CUSTOM_SCHEME, Scheme>> = {
  adaptive,
  diagonal,
  hadamard,
  "null-space": nullSpace,
  stacked,
  polynomial,
  fractional,
  cyclic,
  "wait-all": waitAll,
  drop,
  [CUSTOM_SCHEME]: customScheme,
};

/** @throws CodeError if the options allow no such code. */
export function buildCode({ scheme, ...options }: CodeOptions & { scheme: SchemeName }): Code {
  if (!SCHEME_NAMES.includes(scheme)) {
    throw new CodeError(`There is no scheme named ${JSON.stringify(scheme)}. Use one of ${SCHEME_NAMES.join(", ")}.`);
  }
  return { scheme, ...SCHEMES[scheme].build(options) };
}
