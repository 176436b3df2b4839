import { afterEach, expect, test, vi } from "vitest";
import { InputError } from "../../shared/input-error.ts";
import { joinRoom } from "../../shared/link/join-room.ts";
import { Visit } from "./visit.ts";

vi.mock("../../shared/link/join-room.ts", () => ({ joinRoom: vi.fn() }));
vi.useFakeTimers();
afterEach(() => vi.resetAllMocks());

const SILENCE = new Error("The server does not answer.");

function arrive() {
  const [visit, outages] = [new Visit({ origin: "http://localhost", code: "ABCD" }), []];
  const outcome = visit.arrive((reason) => outages.push(reason)).catch((error) => error.message);
  return { visit, outages, outcome };
}

test("a first visit outlasts a server that does not answer, and tells why it waits", async () => {
  joinRoom.mockRejectedValueOnce(SILENCE).mockRejectedValueOnce(SILENCE).mockResolvedValue({ roomId: "room" });
  const { outages, outcome } = arrive();
  await vi.runAllTimersAsync();
  expect(await outcome).toBe("room");
  expect(outages).toEqual([SILENCE.message, SILENCE.message]);
});

test("a refusal ends it at once", async () => {
  joinRoom.mockRejectedValue(new InputError("There is no room."));
  const { outages, outcome } = arrive();
  expect(await outcome).toBe("There is no room.");
  expect(outages).toEqual([]);
});

test("a device that leaves tries no more", async () => {
  joinRoom.mockRejectedValue(SILENCE);
  const { visit, outcome } = arrive();
  await vi.advanceTimersByTimeAsync(0);
  visit.close();
  await vi.runAllTimersAsync();
  expect(await outcome).toMatch(/has left/);
  expect(joinRoom).toHaveBeenCalledOnce();
});
