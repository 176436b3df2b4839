import type { Command } from "commander";
import { InputError } from "../../shared/input-error.ts";

const DEVICES = { fewest: 3, most: 256, usual: 30 };
const WEAK_SECONDS = { usual: 90, quick: 5 };

export interface RoomFlags {
  readonly devices?: string;
  readonly rate: string;
  readonly lessons: string;
  readonly weakRate: string;
  readonly weakSeconds?: string;
  readonly weakOnly?: boolean;
}

export interface RoomOptions {
  readonly devices: number;
  /** In Mbit/s, as is `weakRate`. */
  readonly rate: number;
  readonly lessons: readonly number[];
  readonly weakRate: number;
  readonly weakSeconds: number;
  readonly weakOnly: boolean;
}

export function addRoomFlags(program: Command): void {
  program
    .option("--devices <number>", `room: how many phones (default: ${DEVICES.usual})`)
    .option("--rate <Mbit/s>", "room: the link that they share", "20")
    .option("--lessons <list>", "room: the lessons to play in turn, such as 1,3", "1,2,3")
    .option("--weak-rate <Mbit/s>", "room: the weaker link on which hang-ups are also counted", "6")
    .option(
      "--weak-seconds <number>",
      `room: how long to play on that link; 0 skips it (default: ${WEAK_SECONDS.usual})`,
    )
    .option("--weak-only", "room: play on the weaker link alone");
}

/** @throws InputError that names the first bad flag. */
export function readRoomFlags(flags: RoomFlags, quick: boolean): RoomOptions {
  const { fewest, most, usual } = DEVICES;
  const { devices = String(quick ? fewest : usual), weakSeconds = String(WEAK_SECONDS[quick ? "quick" : "usual"]) } =
    flags;
  if (flags.weakOnly && Number(weakSeconds) === 0) throw new InputError("--weak-only needs --weak-seconds above 0.");
  const isClass = (count: number) => Number.isInteger(count) && count >= fewest && count <= most;
  return {
    devices: readNumber("--devices", devices, `a whole number from ${fewest} to ${most}`, isClass),
    rate: readNumber("--rate", flags.rate, "a number above 0", (rate) => rate > 0),
    lessons: flags.lessons
      .split(",")
      .map((text) => readNumber("--lessons", text, "1, 2 or 3", (n) => [1, 2, 3].includes(n))),
    weakRate: readNumber("--weak-rate", flags.weakRate, "a number above 0", (rate) => rate > 0),
    weakSeconds: readNumber("--weak-seconds", weakSeconds, "a number from 0 to 600", (n) => n >= 0 && n <= 600),
    weakOnly: flags.weakOnly ?? false,
  };
}

function readNumber(flag: string, text: string, expected: string, accepts: (value: number) => boolean): number {
  const value = Number(text);
  if (Number.isFinite(value) && accepts(value)) return value;
  throw new InputError(`${flag} must be ${expected}, not ${JSON.stringify(text)}.`);
}
