import { Gunzip, type UnzipFileInfo, unzipSync } from "fflate";
import { InputError, isBadInput } from "../input-error.ts";
import type { DataFile } from "./dataset.ts";
import { concatBytes, pushInSteps } from "./inflate.ts";
import { allowance, isClutter } from "./limits.ts";
import { hasSignature } from "./signature.ts";

const MIN_GZIP_BYTES = 18;
const MAX_DEFLATE_RATIO = 1032;
const TAR_SIGNATURE_AT = 257;
/** Workbooks of Excel, LibreOffice and Numbers are zips with one of these entries. */
const WORKBOOK_ENTRIES = ["[Content_Types].xml", "META-INF/manifest.xml", "Index/Document.iwa"];

type Admit = ReturnType<typeof allowance>;

export function isZip({ bytes }: DataFile): boolean {
  return hasSignature(bytes, "PK\x03\x04") || hasSignature(bytes, "PK\x05\x06");
}

export function isXlsx(file: DataFile): boolean {
  const names: string[] = [];
  if (!isZip(file)) return false;
  unzip(file, ({ name }) => {
    names.push(name);
    return false;
  });
  return names.includes("xl/workbook.xml");
}

export function isTar({ bytes }: DataFile): boolean {
  return ["ustar\0", "ustar  \0"].some((signature) => hasSignature(bytes, signature, TAR_SIGNATURE_AT));
}

/** What the zips hold. Several act as folders, so that `cat.zip` and `dog.zip` are two classes. */
export function unzipAll(zips: readonly DataFile[], admit: Admit): DataFile[] {
  for (const zip of zips) admitEntries(zip, admit);
  return zips.flatMap((zip) => {
    const folder = zips.length > 1 ? `${zip.path.replace(/\.zip$/i, "")}/` : "";
    const entries = Object.entries(unzip(zip, isWanted));
    return entries.map(([name, bytes]) => ({ path: folder + entryPath(name), bytes }));
  });
}

/** The same files, with the gzipped ones unpacked. */
export function gunzipAll(files: readonly DataFile[], source: string): DataFile[] {
  const admit = allowance(source);
  for (const file of files) admit(isGzip(file) ? unpackedSize(file) : file.bytes.length);
  return files.map((file) => (isGzip(file) ? { path: file.path, bytes: gunzip(file, admit) } : file));
}

/** Reads the zip's index and unpacks nothing. No entry can later outgrow the size that it declares there. */
function admitEntries(zip: DataFile, admit: Admit): void {
  unzip(zip, (entry) => {
    if (WORKBOOK_ENTRIES.includes(entry.name)) {
      throw new InputError(`${zip.path} is a workbook or a document. Save the sheet as CSV.`);
    }
    if (isWanted(entry)) admit(Math.max(entry.size, entry.originalSize));
    return false;
  });
}

function isWanted({ name }: UnzipFileInfo): boolean {
  const path = entryPath(name);
  return !path.endsWith("/") && !isClutter(path);
}

function unzip({ path, bytes }: DataFile, filter: (entry: UnzipFileInfo) => boolean) {
  try {
    return unzipSync(bytes, { filter });
  } catch (error) {
    if (isBadInput(error)) throw error;
    throw new InputError(`${path} is a damaged, cut or encrypted zip. Unpack it yourself, and give the folder.`);
  }
}

/** Some Windows tools write backslashes, and macOS writes UTF-8 without saying so, which then reads as Latin-1. */
function entryPath(name: string): string {
  const path = name.replaceAll("\\", "/").replace(/^\.?\//, "");
  if (!/[\x80-\xff]/.test(path) || /[\u0100-\uffff]/.test(path)) return path;
  const asUtf8 = new TextDecoder().decode(Uint8Array.from(path, (letter) => letter.charCodeAt(0)));
  return asUtf8.includes("\ufffd") ? path : asUtf8;
}

function isGzip({ bytes }: DataFile): boolean {
  return hasSignature(bytes, "\x1f\x8b");
}

/** Of the last member only. `cat` and bgzip make files of several. */
function unpackedSize(file: DataFile): number {
  const { buffer, byteOffset, length } = file.bytes;
  if (length < MIN_GZIP_BYTES) throw damagedGzip(file);
  const declared = new DataView(buffer, byteOffset).getUint32(length - 4, true);
  if (declared > MAX_DEFLATE_RATIO * length) throw damagedGzip(file);
  return declared;
}

/** What exceeds the declared size, which has been admitted already, is admitted as it comes. */
function gunzip(file: DataFile, admit: Admit): Uint8Array {
  const declared = unpackedSize(file);
  const parts: Uint8Array[] = [];
  let [credit, memberBytes] = [declared, 0];
  const stream = new Gunzip((part) => {
    admit(Math.max(0, part.length - credit), 0);
    credit = Math.max(0, credit - part.length);
    memberBytes += part.length;
    parts.push(part);
  });
  stream.onmember = () => (memberBytes = 0);
  try {
    pushInSteps(stream, file.bytes);
    stream.push(new Uint8Array(), true);
  } catch (error) {
    throw isBadInput(error) ? error : damagedGzip(file);
  }
  if (memberBytes !== declared) throw damagedGzip(file);
  return concatBytes(parts);
}

function damagedGzip({ path }: DataFile): InputError {
  return new InputError(`${path} is a damaged or cut gzip file. Download it again.`);
}
