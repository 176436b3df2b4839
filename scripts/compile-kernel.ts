// Compiles the low-rank codec's WebAssembly text into a module that pages, Node and the tests can all import.

import { readFileSync, writeFileSync } from "node:fs";
import { compile } from "watr";

const FOLDER = new URL("../shared/wire/low-rank/", import.meta.url);

const binary = Buffer.from(compile(readFileSync(new URL("multiply-add.wat", FOLDER), "utf8"))).toString("base64");
writeFileSync(
  new URL("multiply-add-binary.ts", FOLDER),
  `/** multiply-add.wat, as \`npm run kernel\` compiles it, in base64. */\nexport const BINARY =\n  "${binary}";\n`,
);
