import type { ComponentChildren } from "preact";

export function Panel(props: { name: string; title: string; figure?: string; children: ComponentChildren }) {
  return (
    <section class={`card result result-${props.name}`}>
      <div class="result-heading">
        <h2>{props.title}</h2>
        <b>{props.figure}</b>
      </div>
      {props.children}
    </section>
  );
}
