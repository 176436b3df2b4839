import { afterEach, expect, it, vi } from "vitest";
import { tabgrad } from "../testing/tabgrad.ts";

const LINK = "http://127.0.0.1:0/join/ABCDEF";

afterEach(() => vi.restoreAllMocks());

it.each([
  [["ABCDEF"], /not a join link/],
  [["http://127.0.0.1:0/"], /not a join link/],
  [[LINK, "--data", "rows.csv", "--copies", "9"], /--copies must be a whole number from 0 to 8/],
  [[LINK, "--copies", "1"], /Add --data/],
  [[LINK, "--data", "absent.csv"], /absent.csv does not exist/],
])("refuses %j before it calls anyone", async (args, problem) => {
  expect(await tabgrad(["join", ...args])).toMatchObject({ status: 2, stderr: expect.stringMatching(problem) });
});
