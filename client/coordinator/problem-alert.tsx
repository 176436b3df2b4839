export function ProblemAlert({ text }: { text: string }) {
  return (
    <p role="alert" class="problem">
      {text}
    </p>
  );
}
