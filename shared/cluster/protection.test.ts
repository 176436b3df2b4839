import { expect, it } from "vitest";
import { parseJob } from "../job.ts";
import { planCode } from "./plan.ts";

it.each([
  [{ secure: true, verify: true }, /--secure hides each worker's vector/],
  [{ secure: true, scheme: "diagonal" }, /Use --scheme adaptive/],
  [{ secure: true, m: 2 }, /m is 1/],
  [{ secure: true, compress: "low-rank" }, /cannot be added under their masks/],
  [{ secure: true, workers: 2 }, /at least 3 owners/],
  [{ verify: true, compress: "low-rank" }, /cannot check a low-rank reply/],
  [{ verify: true, planning: "ahead" }, /a planned round asks only one/],
  [{ verify: true, scheme: "wait-all" }, /needs every worker/],
  [{ privacy: 3, localSteps: 4 }, /local steps take several/],
  [{ privacy: 3, backend: "webgl" }, /GPUs differ/],
  [{ privacy: 3, lie: "labels:1" }, /which would cancel/],
  [{ privacy: 0.001 }, /Use a larger ε/],
  [{ privacy: 0 }, /--privacy must be a number above 0/],
  [{ lie: "flip:7" }, /leaves none of the 7 workers honest/],
  [{ lie: "fib:1" }, /--lie must be none, flip:N/],
])("%j is refused with the reason", (settings, reason) => {
  expect(() => planCode(parseJob({ workers: 7, ...settings }))).toThrow(reason);
});
