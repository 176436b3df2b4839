import { readFileSync } from "node:fs";
import { createContext, runInContext } from "node:vm";
import { transformWithOxc } from "vite";
import { expect, test } from "vitest";

const LISTS = ["[3, 10, 2, 10]", "[]", "Float32Array.of(3, 10, 2, 10)"];
const CALLS = [
  ...[0, -1, 1.9, -1.9, 4, -5, NaN].flatMap((index) => [`at(${index})`, `with(${index}, 7)`]),
  ...["x => x < 10", "x => x > 10", "(x, i) => i === 0"].flatMap((it) => [`findLast(${it})`, `findLastIndex(${it})`]),
  ...["toSorted()", "toSorted((a, b) => b - a)", "toReversed()"],
  ...["toSpliced()", "toSpliced(1)", "toSpliced(-2, 1, 8, 9)"],
];
const EXPRESSIONS = [
  ...LISTS.flatMap((list) => CALLS.map((call) => `(list => [list.${call}, list])(${list})`)),
  ...[`"abc".at(-1)`, `Object.hasOwn({ a: 1 }, "a")`, `Object.hasOwn({}, "toString")`, "Object.keys(Array.prototype)"],
];

function outcomes(context) {
  const outcome = (expression) => `try { JSON.stringify(${expression}) } catch (error) { error.name }`;
  return EXPRESSIONS.map((expression) => [expression, runInContext(outcome(expression), context)]);
}

test("each polyfill answers as the built-in method does", async () => {
  const context = createContext();
  const builtIn = outcomes(context);
  runInContext(
    `for (const owner of [Array.prototype, Object.getPrototypeOf(Uint8Array.prototype), String.prototype, Object])
      for (const name of "at with findLast findLastIndex toSorted toReversed toSpliced hasOwn".split(" "))
        delete owner[name];`,
    context,
  );
  expect(outcomes(context)).not.toEqual(builtIn);

  const { code } = await transformWithOxc(readFileSync(new URL("polyfills.ts", import.meta.url), "utf8"), "file.ts");
  runInContext(code.replace("export {};", ""), context);
  expect(outcomes(context)).toEqual(builtIn);
});
