/** Something that the user gave cannot work. The message names the cause and, where there is one, the remedy. */
export class InputError extends Error {
  override name = "InputError";
}

/** Goes by name, because an error loses its class when it crosses from a tab or a Web Worker. */
export function isBadInput(error: unknown): boolean {
  return error instanceof Error && ["InputError", "CodeError"].includes(error.name);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
