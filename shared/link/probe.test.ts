import { expect, it } from "vitest";
import { probe, type Role } from "./probe.ts";

/** The roles that come to trust a channel on which only these can be heard. */
function trusting(heard: Role[]): Role[] {
  const onTheWay: Role[] = [];
  const trust: Role[] = [];
  const end = (role: Role) => ({ readyState: "open", send: () => onTheWay.push(role), onmessage() {} });
  const ends = { caller: end("caller"), callee: end("callee") };
  for (const role of ["callee", "caller"] as const) probe(ends[role] as never, role, () => trust.push(role));
  for (const sender of onTheWay)
    if (heard.includes(sender)) ends[sender === "caller" ? "callee" : "caller"].onmessage();
  return trust;
}

it("trusts a channel only if it carries data both ways", () => {
  expect(trusting(["caller", "callee"])).toEqual(["caller", "callee"]);
  expect(trusting(["caller"])).toEqual([]);
  expect(trusting(["callee"])).toEqual([]);
});
