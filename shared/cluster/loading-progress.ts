import type { LoadingProgress } from "./protocol.ts";

/** The time left follows from the rate over this many of the latest samples, of which it needs a few. */
const SAMPLES = { most: 10, least: 3 };

/** Works out how long a transfer will still take, from samples of how far it has come. */
export class LoadingEstimator {
  latest: LoadingProgress = { fraction: 0, secondsLeft: null };
  private samples: { at: number; fraction: number }[] = [];

  /** `at` is in milliseconds. */
  sample(at: number, fraction: number): void {
    // Before the first rows arrive the link is busy with the model, which says nothing of their rate.
    this.samples = fraction > 0 ? [...this.samples, { at, fraction }].slice(-SAMPLES.most) : [];
    const [first] = this.samples;
    const known = this.samples.length >= SAMPLES.least && fraction > first.fraction && fraction < 1;
    const msLeft = known ? ((1 - fraction) * (at - first.at)) / (fraction - first.fraction) : null;
    this.latest = { fraction, secondsLeft: msLeft === null ? null : Math.ceil(msLeft / 1000) };
  }
}

/** "43%, about 30 s left". */
export function describeLoading({ fraction, secondsLeft }: LoadingProgress): string {
  const done = `${Math.floor(100 * fraction)}%`;
  if (secondsLeft === null) return done;
  return `${done}, about ${secondsLeft < 100 ? `${secondsLeft} s` : `${Math.round(secondsLeft / 60)} minutes`} left`;
}
