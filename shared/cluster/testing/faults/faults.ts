import { blockLength } from "../../../coding/blocks.ts";
import { range } from "../../../lists.ts";
import { type Random, randomIndex } from "../../../random.ts";
import { seal } from "../../../wire/envelope.ts";
import { encodeVector } from "../../../wire/vector.ts";
import { TOY_PARAMETERS } from "../toy.ts";
import { drawMs, pick } from "./settings.ts";
import type { Stage } from "./stage.ts";

/** The messages that mark each phase on a device's link. */
export const PHASES = {
  joining: ["hello"],
  dealing: ["piece", "want"],
  weights: ["weights"],
  computing: ["finished"],
  upload: ["coded"],
  checking: ["challenge", "projections"],
  unmasking: ["unmask", "reveal"],
};

/** A device may come to these only once. */
const RARE_PHASES = ["joining", "dealing", "unmasking"];

/** How long the user of a scheme that waits for everyone bears with a device that never answers. */
const FORBEARANCE_MS = 10_000;

/** What a broken device may send in place of a vector. `filled` encodes a vector with one value throughout. */
const WRONG_VECTORS = [
  (_message, filled) => ({ payload: filled(NaN) }),
  (_message, filled) => ({ payload: filled(-Infinity) }),
  (_message, filled) => ({ payload: filled(1e9) }),
  ({ payload }) => ({ payload: payload.slice(1) }),
  ({ roundId }, filled) => ({ roundId: roundId + 1000, payload: filled(1) }),
  ({ slot }, filled) => ({ slot: slot + 1000, payload: filled(1) }),
];

interface Fault {
  /** Whether it strikes at every later message of its phase too. */
  readonly lasting?: boolean;
  /** May return what is delivered in the message's place. */
  strike(device, at: { stage: Stage; random: Random; message; bytes: Uint8Array }): Uint8Array[] | void;
}

export const FAULTS: Record<string, Fault> = {
  kill: { strike: ({ link }) => (link.close(), []) },
  freeze: { strike: ({ link }) => link.freeze() },
  delay: {
    strike({ link }, { stage, random }) {
      link.freeze();
      stage.clock.after(drawMs(1, 10_000, random), () => link.thaw());
    },
  },
  duplicate: { lasting: true, strike: (_device, { bytes }) => [bytes, bytes] },
  garbage: {
    lasting: true,
    strike(device, { stage, message, bytes, random }) {
      if (message.type !== "coded") return [Uint8Array.from(range(bytes.length), () => randomIndex(random, 256))];
      const { m, precision } = stage.room.code;
      const filled = (value) =>
        encodeVector(new Float32Array(blockLength(TOY_PARAMETERS, m)).fill(value), precision, 1);
      removeIfAwaited(device, stage);
      return [seal({ ...message, ...pick(WRONG_VECTORS, random)(message, filled) })];
    },
  },
  rejoin: {
    strike(device, { stage, random }) {
      // Half the time the old link stays open and silent, as after a crash.
      if (random() < 0.5) device.link.close();
      else device.link.freeze();
      stage.clock.after(3000 * random(), () => stage.reload(device));
      return [];
    },
  },
  /** From now on it reports its shards, and sends none of its vectors. */
  withhold: {
    strike(device, { stage, message, bytes }) {
      device.link.tamper = ({ type }) => (type === "coded" ? [] : undefined);
      removeIfAwaited(device, stage);
      return message.type === "coded" ? [] : [bytes];
    },
  },
  remove: {
    strike: (device, { stage, random }) => void stage.clock.after(drawMs(1, 50, random), () => stage.remove(device)),
  },
  /** The worker begins its round again, with whatever requests are pending. */
  restart: {
    strike: (device, { stage, random }) =>
      void stage.clock.after(drawMs(1, 50, random), () => stage.restartRound(device)),
  },
};

/** Sets a fault to strike a device at one of the first messages of a phase. */
export function arm(stage: Stage, device, { fault, phase }, random: Random, onStrike: () => void): void {
  const { lasting, strike } = FAULTS[fault];
  let spared = RARE_PHASES.includes(phase) ? 0 : randomIndex(random, 3);
  device.link.tamper = (message, bytes) => {
    if (!PHASES[phase].includes(message.type) || spared-- > 0 || (spared < -1 && !lasting)) return undefined;
    onStrike();
    return strike(device, { stage, random, message, bytes });
  };
}

/** Without a deadline, `wait-all` waits for a device as long as that is in touch. */
function removeIfAwaited(device, stage: Stage): void {
  if (stage.room.code.waitsForAll) stage.clock.after(FORBEARANCE_MS, () => stage.remove(device));
}
