interface Props {
  readonly label: string;
  /** The words for each value. */
  readonly choices: Record<string, string>;
  readonly chosen: string;
  readonly disabled?: boolean;
  readonly onChoose: (value: string) => void;
}

export function Choice({ label, choices, chosen, disabled, onChoose }: Props) {
  return (
    <label class="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={chosen}
        disabled={disabled}
        onChange={({ currentTarget }) => onChoose(currentTarget.value)}
      >
        {Object.entries(choices).map(([value, words]) => (
          <option key={value} value={value}>
            {words}
          </option>
        ))}
      </select>
    </label>
  );
}
