import { CodeError } from "../code-error.ts";
import type { Code, CodeOptions, Scheme } from "../code.ts";
import { diagonal } from "./diagonal.ts";
import { stacked } from "./stacked.ts";
import { drop, waitAll } from "./uncoded.ts";

export const SCHEME_NAMES = ["diagonal", "stacked", "wait-all", "drop"] as const;

export type SchemeName = (typeof SCHEME_NAMES)[number];

export const SCHEMES: Readonly<Record<SchemeName, Scheme>> = {
  diagonal,
  stacked,
  "wait-all": waitAll,
  drop,
};

/** @throws CodeError if the options allow no such code. */
export function buildCode({ scheme, ...options }: CodeOptions & { scheme: SchemeName }): Code {
  if (!SCHEME_NAMES.includes(scheme)) {
    throw new CodeError(`There is no scheme named ${JSON.stringify(scheme)}. Use one of ${SCHEME_NAMES.join(", ")}.`);
  }
  return { scheme, ...SCHEMES[scheme].build(options) };
}
