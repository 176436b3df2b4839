import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import { InputError } from "../shared/input-error.ts";

/** The contents of two PEM files. */
export interface Certificate {
  readonly cert: Buffer;
  readonly key: Buffer;
}

/**
 * Reads the files that `--cert` and `--key` name, if they name any.
 * @throws InputError unless https can be served with them.
 */
export function readCertificate(
  paths: { readonly cert?: string; readonly key?: string },
  warn: (message: string) => void,
): Certificate | undefined {
  if (paths.cert === undefined && paths.key === undefined) return undefined;
  if (paths.cert === undefined || paths.key === undefined) {
    throw new InputError("https needs both --cert and --key. Pass both, or neither for http.");
  }
  const cert = read("--cert", paths.cert);
  const key = read("--key", paths.key);
  const parsed = orRefuse(
    () => new X509Certificate(cert),
    `--cert "${paths.cert}" is not a certificate. Pass a PEM file with a BEGIN CERTIFICATE line.`,
  );
  const privateKey = orRefuse(
    () => createPrivateKey(key),
    `--key "${paths.key}" is not a private key, or has a passphrase. Pass a PEM key without one.`,
  );
  if (!parsed.checkPrivateKey(privateKey)) {
    throw new InputError(`--key "${paths.key}" does not belong to --cert "${paths.cert}". Pass a matching pair.`);
  }
  orRefuse(
    () => createSecureContext({ cert, key }),
    `--cert "${paths.cert}" cannot be used for https. Pass a whole PEM file, for a key of a strength in use today.`,
  );
  if (Date.parse(parsed.validTo) < Date.now()) {
    warn(`The certificate expired on ${parsed.validTo}, so browsers will warn of it. Renew it.`);
  }
  return { cert, key };
}

function read(flag: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot read ${flag} "${path}" (${code}). Pass a file that this user may read.`);
  }
}

function orRefuse<T>(attempt: () => T, refusal: string): T {
  try {
    return attempt();
  } catch {
    throw new InputError(refusal);
  }
}
