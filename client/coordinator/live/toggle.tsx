interface ToggleProps<Choice> {
  readonly label: string;
  readonly choices: readonly Choice[];
  readonly chosen: Choice;
  readonly onChoose: (choice: Choice) => void;
}

export function Toggle<Choice extends string>({ label, choices, chosen, onChoose }: ToggleProps<Choice>) {
  return (
    <div class="live-toggle" role="group" aria-label={label}>
      {choices.map((choice) => (
        <button type="button" aria-pressed={choice === chosen} onClick={() => onChoose(choice)}>
          {choice}
        </button>
      ))}
    </div>
  );
}
