import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

/** In a process of its own, where @tensorflow/tfjs is the stock packages that it bundles. */
export function throughSnippet(folder, examples) {
  const parts = ["core", "layers", "backend-cpu"].map((part) =>
    createRequire(import.meta.url).resolve(`@tensorflow/tfjs-${part}`),
  );
  const stock = `Object.assign({}, ...${JSON.stringify(parts)}.map(createRequire(import.meta.url)))`;
  const script = readFileSync(join(folder, "use-model.mjs"), "utf8").replace(
    'import * as tf from "@tensorflow/tfjs";',
    () => `import { createRequire } from "node:module"; const tf = ${stock};`,
  );
  writeFileSync(join(folder, "try.mjs"), `${script}console.log(JSON.stringify(predict(${JSON.stringify(examples)})));`);
  return JSON.parse(execFileSync(process.execPath, [join(folder, "try.mjs")], { encoding: "utf8", stdio: "pipe" }));
}
