import { useEffect, useRef, useState } from "preact/hooks";

/** Calls the latest `tick` every `ms`, but not in a hidden tab. */
export function useTicks(ms: number, tick: () => void): void {
  const latest = useRef(tick);
  latest.current = tick;
  useEffect(() => {
    const timer = setInterval(() => document.hidden || latest.current(), ms);
    return () => clearInterval(timer);
  }, [ms]);
}

/** The value as it was at most `ms` ago. Drawing from this costs the same however often the value changes. */
export function useSampled<T>(value: T, ms: number): T {
  const [sample, setSample] = useState(value);
  useTicks(ms, () => setSample(value));
  return sample;
}
