// Compiles the kernels' WebAssembly text into a module that pages, Node and the tests can all import.

import { readFileSync, writeFileSync } from "node:fs";
import { compile } from "watr";

const FOLDER = new URL("../shared/simd/", import.meta.url);

const binary = Buffer.from(compile(readFileSync(new URL("kernels.wat", FOLDER), "utf8"))).toString("base64");
writeFileSync(
  new URL("binary.ts", FOLDER),
  `/** kernels.wat, as \`npm run kernel\` compiles it, in base64. */\nexport const BINARY =\n  "${binary}";\n`,
);
