import { expect, test } from "vitest";
import { range } from "../../lists.ts";
import { finiteField, isPrimePower } from "./finite-field.ts";

test("recognises the prime powers", () => {
  expect(range(28).filter(isPrimePower)).toEqual([2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19, 23, 25, 27]);
});

test.each(range(28).filter(isPrimePower))(
  "GF(%i) has inverses, and multiplication distributes over addition",
  (order) => {
    const { add, multiply } = finiteField(order);
    const elements = range(order);
    for (const a of elements.slice(1)) {
      expect(elements.filter((b) => add(a, b) === 0)).toHaveLength(1);
      expect(elements.filter((b) => multiply(a, b) === 1)).toHaveLength(1);
      const distributes = (b, c) => multiply(a, add(b, c)) === add(multiply(a, b), multiply(a, c));
      expect(elements.every((b) => elements.every((c) => distributes(b, c)))).toBe(true);
    }
  },
);
