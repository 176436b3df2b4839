import type { ComponentChildren } from "preact";

interface PaneProps {
  readonly name: string;
  readonly title: string;
  readonly head?: ComponentChildren;
  readonly foot?: ComponentChildren;
  /** What a screen reader hears in place of the lanes, if they are only a picture. */
  readonly picture?: string;
  /** A lane for each seat. */
  readonly children: ComponentChildren;
}

/** A column of the board. Its lanes line up with those of the others. */
export function Pane({ name, title, head, foot, picture, children }: PaneProps) {
  return (
    <div class={`pane pane-${name}`}>
      <h3>{title}</h3>
      <div class="pane-head">{head}</div>
      <div class="pane-lanes" role={picture ? "img" : undefined} aria-label={picture}>
        {children}
      </div>
      <div class="pane-foot">{foot}</div>
    </div>
  );
}
