import { useEffect, useRef, useState } from "preact/hooks";

/** Calls the latest `action` every `ms`, but not in a hidden tab. */
export function useInterval(ms: number, action: () => void): void {
  const latest = useRef(action);
  latest.current = action;
  useEffect(() => {
    const timer = setInterval(() => document.hidden || latest.current(), ms);
    return () => clearInterval(timer);
  }, [ms]);
}

/** The value as it was at most `ms` ago. Drawing from this costs the same however often the value changes. */
export function useSampled<T>(value: T, ms: number): T {
  const [sample, setSample] = useState(value);
  useInterval(ms, () => setSample(value));
  return sample;
}
