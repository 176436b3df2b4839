/** No design or code has the requested parameters. The message names the failed condition and choices that work. */
export class CodeError extends Error {
  override name = "CodeError";
}
