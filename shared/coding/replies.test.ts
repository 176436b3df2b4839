import { expect, it } from "vitest";
import { range, sum } from "../lists.ts";
import { buildCode, decodeReplies, encodeReply, relativeGradientError, seededRandom } from "./index.ts";

function round(options, length) {
  const { design, m, ...code } = buildCode(options);
  const random = seededRandom(length);
  const encoding = code.encoding(random);
  const gradients = range(design.shards).map(() => range(length).map(() => random() - 0.5));
  const heldBy = (seat) => Object.fromEntries(design.shardsOf[seat].map((shard) => [shard, gradients[shard]]));
  const replies = new Map(range(design.seats).map((seat) => [seat, encodeReply(encoding, m, seat, heldBy(seat))]));
  const total = range(length).map((at) => sum(gradients.map((gradient) => gradient[at])));
  return { encoding, m, gradients, replies, total };
}

it.each([1, 5, 8])("recovers a gradient of %i entries from replies a quarter as long", (length) => {
  const { encoding, m, replies, total } = round({ scheme: "hadamard", design: "coset:4,3", m: 4 }, length);
  expect(replies.get(0)).toHaveLength(Math.ceil(length / 4));
  const { gradient } = decodeReplies(encoding, m, replies, length);
  expect([...gradient]).toEqual(total.map((entry) => expect.closeTo(entry, 9)));
});

it("predicts the relative error of the gradient that is decoded", () => {
  const { encoding, m, gradients, replies, total } = round({ scheme: "diagonal", design: "bibd:7,3" }, 10);
  replies.delete(3);
  const { gradient } = decodeReplies(encoding, m, replies, 10);
  const measured = (Math.hypot(...total.map((entry, at) => entry - gradient[at])) / Math.hypot(...total)) ** 2;
  expect(relativeGradientError(encoding, m, [...replies.keys()], gradients)).toBeCloseTo(measured, 9);
});

it("names the shard, seat or length that is wrong", () => {
  const { encoding, m, gradients, replies } = round({ scheme: "diagonal", design: "bibd:7,3" }, 4);
  expect(() => encodeReply(encoding, m, 0, {})).toThrow(/shard \d is needed/);
  expect(() => encodeReply(encoding, m, 7, gradients)).toThrow(/from 0 to 6, not 7/);
  expect(() => encodeReply(encoding, 3, 0, gradients)).toThrow(/m = 3/);
  expect(() => relativeGradientError(encoding, m, [0], gradients.with(2, [1]))).toThrow(/Shard 2's gradient has 1/);
  expect(() => decodeReplies(encoding, m, replies, 9)).toThrow(/Seat 0's reply must have .* 5 entries, not 2/);
});
