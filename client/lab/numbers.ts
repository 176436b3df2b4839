/** Anything smaller is rounding in the solve. */
const NEGLIGIBLE = 1e-9;

/** To `digits` significant figures, with a true minus sign. */
export function formatValue(value: number, digits = 3): string {
  if (Math.abs(value) < NEGLIGIBLE) return "0";
  const rounded = Number(value.toPrecision(digits));
  return (Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded)).replace("-", "−");
}
