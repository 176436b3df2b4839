/** On Linux a browser may name its language "C" or "en-US@posix", which `Intl` refuses, and so uPlot fails to load. */
export function ensureValidLanguage(): void {
  try {
    new Intl.NumberFormat(navigator.language);
  } catch {
    Object.defineProperty(navigator, "language", { value: "en" });
  }
}
