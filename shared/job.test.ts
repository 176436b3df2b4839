import { expect, it } from "vitest";
import { planCode } from "./cluster/plan.ts";
import { parseJob } from "./job.ts";

it("takes numbers as text, as flags and URLs give them", () => {
  expect(parseJob({ rounds: "12", deadline: "250", lr: "1e-2" })).toMatchObject({
    rounds: 12,
    deadline: 250,
    lr: 0.01,
  });
});

it.each([
  [{ scheme: "fast" }, /--scheme must be one of .*diagonal.*, not "fast"/],
  [{ targetAccuracy: "93" }, /--target-accuracy must be a fraction/],
  [{ rounds: "" }, /--rounds must be a whole number/],
  [{ straggle: "random:1" }, /--straggle must be/],
  [{ partition: "dirichlet:0" }, /--partition must be/],
  [{ deadline: "soon" }, /--deadline must be auto, or milliseconds/],
  [{ colour: "red" }, /no setting named "colour"/],
  [{ straggle: "dead:7" }, /leaves none of the 7 workers alive/],
  [{ scheme: "wait-all", straggle: "dead:1" }, /would wait for ever/],
])("refuses %o and says why", (settings, message) => {
  expect(() => planCode(parseJob(settings))).toThrow(message);
});

it("refuses a precision that decoding would magnify beyond the gradient", () => {
  const job = parseJob({ scheme: "polynomial", design: "bibd:13,4", precision: "int4" });
  expect(() => planCode(job)).toThrow(/magnifies rounding .* Use float/);
});
