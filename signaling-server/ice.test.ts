import { expect, it } from "vitest";
import { readIceServers } from "./ice.ts";

it("reads repeated and comma-separated URLs, and moves credentials out of them", () => {
  expect(
    readIceServers(["stun:a.test, STUN://[::1]:3478", "turns:17%3Aann:P@ss%2C:@b.test:443?transport=tcp"]),
  ).toEqual([
    { urls: "stun:a.test" },
    { urls: "stun:[::1]:3478" },
    { urls: "turns:b.test:443?transport=tcp", username: "17:ann", credential: "P@ss,:" },
  ]);
});

it.each([
  ["", /URL 1 of --ice is not a STUN or TURN/],
  ["stun:a.test,http://b.test", /URL 2 of --ice is not a STUN or TURN/],
  ["turn:ann:sesame,x@a.test", /%2C/],
  ["turn:ann:sesame@a.test?transport=sctp", /not a STUN or TURN/],
  ["turn:ann:sesame@a.test:70000", /impossible port/],
  ["turn:ann:sesame%@a.test", /percent sign/],
  ["turn:a.test", /needs a user and a password/],
  ["stun:ann:sesame@a.test", /takes no user/],
])("refuses %j without repeating a password", (value, cause) => {
  expect(() => readIceServers([value])).toThrow(cause);
  expect(() => readIceServers([value])).not.toThrow(/sesame/);
});
