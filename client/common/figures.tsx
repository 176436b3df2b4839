/** A row of labelled headline numbers. */
export function Figures({ figures }: { figures: Record<string, string | number> }) {
  return (
    <dl class="figures">
      {Object.entries(figures).map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd aria-label={label}>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
