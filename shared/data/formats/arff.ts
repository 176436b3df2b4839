import { InputError } from "../../input-error.ts";
import { requireRoom } from "./limits.ts";

/** A quoted value, a bare one, or a sign. A comment is a single token. */
const TOKEN = /%.*|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[{},]|[^\s{},%]+/g;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

interface Attribute {
  readonly name: string;
  /** What a sparse row means by leaving it out. */
  readonly zero: string;
}

export function isArff(text: string): boolean {
  return /^@relation\s/i.test(/^[ \t]*([^%\s].*)/m.exec(text)?.[1] ?? "");
}

/** The header and rows of a Weka file, dense or sparse. */
export function readArff(text: string): string[][] {
  const attributes: Attribute[] = [];
  const rows: string[][] = [];
  let inData = false;
  text.split(/\r\n?|\n/).forEach((line, at) => {
    const tokens = (line.match(TOKEN) ?? []).filter((token) => !token.startsWith("%"));
    if (tokens.length === 0) return;
    if (inData)
      rows.push(tokens[0] === "{" ? sparseRow(tokens, attributes, at + 1) : denseRow(tokens, attributes, at + 1));
    else if (/^@attribute$/i.test(tokens[0])) attributes.push(attributeOf(tokens, at + 1));
    else inData = /^@data$/i.test(tokens[0]);
    requireRoom(rows.length, attributes.length);
  });
  if (rows.length === 0) throw new InputError("The file has no rows below @data. Add a row for each example.");
  return [attributes.map(({ name }) => name), ...rows];
}

function attributeOf([, name, type, first]: (string | undefined)[], line: number): Attribute {
  if (!name || !type || /^relational$/i.test(type)) {
    throw new InputError(`Line ${line} is not a numeric, nominal, string or date attribute. Remove it.`);
  }
  return { name: valueOf(name), zero: type === "{" ? valueOf(first ?? "") : "0" };
}

function denseRow(tokens: string[], attributes: Attribute[], line: number): string[] {
  const cells = tokens.includes(",") ? cellsOf(tokens).map((cell) => cell.map(valueOf).join(" ")) : tokens.map(valueOf);
  if (cells.length === attributes.length) return cells;
  throw new InputError(`Line ${line} has ${cells.length} values for ${attributes.length} attributes. Correct it.`);
}

function sparseRow(tokens: string[], attributes: Attribute[], line: number): string[] {
  const cells = attributes.map(({ zero }) => zero);
  for (const pair of cellsOf(tokens.slice(1, -1)).filter(({ length }) => length > 0)) {
    if (pair.length !== 2 || !/^\d+$/.test(pair[0]) || Number(pair[0]) >= cells.length || tokens.at(-1) !== "}") {
      throw new InputError(`Line ${line} is not a sparse row of these attributes. Correct it.`);
    }
    cells[Number(pair[0])] = valueOf(pair[1]);
  }
  return cells;
}

/** The tokens between commas. */
function cellsOf(tokens: string[]): string[][] {
  const cells: string[][] = [[]];
  for (const token of tokens) {
    if (token === ",") cells.push([]);
    else cells[cells.length - 1].push(token);
  }
  return cells;
}

function valueOf(token: string): string {
  if (token === "?") return "";
  if (!/^(['"]).*\1$/.test(token)) return token;
  return token.slice(1, -1).replace(/\\(.)/g, (_, letter: string) => ESCAPES[letter] ?? letter);
}
