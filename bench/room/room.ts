import { megabytes, NO_TARGET, printTable, type Row, target } from "../markdown.ts";
import { type Classroom, type Cost, inClassroom } from "./classroom.ts";
import type { RoomOptions } from "./options.ts";

const MOST_JOIN_BYTES = 0.9e6;
const LESSON_BUDGET: Cost = { seconds: 120, bytes: 100e6 };
/** What each lesson's conclusion must say, by its number. */
const POINTS: Record<number, { wanted: string; pattern: RegExp }> = {
  1: { wanted: "Coding was faster", pattern: /Coding was [\d.]+ times as fast/ },
  2: { wanted: "Dropping lost a digit, and coding none", pattern: /Dropping lost the digit.*coding lost no digit/ },
  3: { wanted: "Under 60% of the upload", pattern: /Coded replies took [1-5]\d(\.\d)?% of the upload/ },
};

export async function benchRoom(options: RoomOptions): Promise<void> {
  if (!options.weakOnly) await benchLessons(options);
  if (options.weakSeconds > 0) await benchWeakLink(options);
}

async function benchLessons(options: RoomOptions): Promise<void> {
  const { devices, rate } = options;
  printTable(
    `${devices} phones on one shared ${rate} Mbit/s link`,
    await inClassroom(rate, (room) => measureLessons(room, options)),
    "Each phone is a page with its own cache, which joins by the LAN address. The first joins alone, and the rest " +
      "together. Bytes are the kernel's count, with headers. A lesson runs from its button to its conclusion.",
    "What the coordinator's page exchanges with the server on its own machine (its files, MNIST, and its half of " +
      "the relay) would not cross the Wi-Fi, so it is neither limited nor counted.",
  );
}

async function benchWeakLink({ devices, lessons, weakRate, weakSeconds }: RoomOptions): Promise<void> {
  const { rows, reached } = await inClassroom(weakRate, async (room) => {
    const joining = await room.join(devices);
    const reached = await room.begin(lessons[0], weakSeconds);
    return { rows: [costRow(`${devices} phones join`, joining), hangUpRow(room)], reached };
  });
  printTable(
    `${devices} phones on one shared ${weakRate} Mbit/s link`,
    rows,
    `Joining, and up to ${weakSeconds} s of lesson ${lessons[0]}. By then the page said: ${reached}`,
  );
}

async function measureLessons(room: Classroom, { devices, lessons }: RoomOptions): Promise<Row[]> {
  const { bytes } = await room.join(1);
  const rows = [
    row(
      "Bytes for one phone to join",
      `${megabytes(bytes)} MB`,
      target(`${MOST_JOIN_BYTES / 1e6} MB`, bytes <= MOST_JOIN_BYTES),
    ),
    costRow(`The other ${devices - 1} join`, await room.join(devices - 1)),
  ];
  for (const lesson of lessons) {
    const { conclusion, relayed, ...cost } = await room.teach(lesson);
    const { wanted, pattern } = POINTS[lesson];
    rows.push(
      costRow(`Lesson ${lesson}`, cost, LESSON_BUDGET),
      row(`Lesson ${lesson}'s conclusion`, conclusion, target(wanted, pattern.test(conclusion))),
      row(`Devices on the relay when lesson ${lesson} ends`, relayed, target("0", relayed === 0)),
    );
  }
  return [...rows, hangUpRow(room)];
}

function row(measure: string, measured: string | number, verdict = NO_TARGET): Row {
  console.error(`  ${measure}: ${measured}`);
  return { Measure: measure, Measured: measured, ...verdict };
}

function costRow(measure: string, cost: Cost, budget?: Cost): Row {
  const show = ({ seconds, bytes }: Cost) => `${seconds.toFixed(0)} s, ${megabytes(bytes)} MB`;
  return row(
    measure,
    show(cost),
    budget && target(show(budget), cost.seconds <= budget.seconds && cost.bytes <= budget.bytes),
  );
}

function hangUpRow({ hangUps: { reasons } }: Classroom): Row {
  return row("Devices that hang up", reasons.size, target("0", reasons.size === 0));
}
