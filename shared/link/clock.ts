export type Cancel = () => void;

/** Time in milliseconds, real or virtual. */
export interface Clock {
  now(): number;
  after(ms: number, action: () => void): Cancel;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, ms: number): Promise<void> {
  return new Promise((resolve) => clock.after(ms, resolve));
}

export function every(clock: Clock, ms: number, action: () => void): Cancel {
  let cancel = clock.after(ms, function beat() {
    cancel = clock.after(ms, beat);
    action();
  });
  return () => cancel();
}
