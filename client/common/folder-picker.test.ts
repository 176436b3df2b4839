import { expect, it } from "vitest";
import { canPickFolder } from "./folder-picker.ts";

const iPhone = (version) => `Mozilla/5.0 (iPhone; CPU iPhone OS ${version} like Mac OS X) CriOS/140.0 Safari/604.1`;
const mac = (version) => `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) Version/${version} Safari/605.1.15`;
const android = (browser) => `Mozilla/5.0 (Linux; Android 10; K) ${browser}.0 Mobile`;

it.each([
  [iPhone("15_8"), 5, false],
  [iPhone("18_3_2"), 5, false],
  [iPhone("18_4"), 5, true],
  [mac("17.6"), 5, false],
  [mac("26.0"), 5, true],
  [mac("15.6"), 0, true],
  [android("Chrome/131"), 5, false],
  [android("Chrome/132"), 5, true],
  [android("Firefox/141"), 5, false],
  ["Mozilla/5.0 (Windows NT 10.0; Win64; x64) Chrome/90.0", 10, true],
])("%s with %i touch points: %s", (userAgent, maxTouchPoints, expected) => {
  expect(canPickFolder({ userAgent, maxTouchPoints })).toBe(expected);
});
