import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** A panel over the corner of the stage. It is not modal, so the run can be watched and steered beside it. */
export function Drawer({ onClose, children }: { onClose: () => void; children: ComponentChildren }) {
  const closer = useRef<HTMLButtonElement>(null);
  // The focus moves before the drawer is painted, so that no Escape is missed.
  useLayoutEffect(() => {
    const opener = document.activeElement;
    closer.current?.focus();
    return () => {
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, []);
  return (
    <div class="drawer" onKeyDown={({ key }) => key === "Escape" && onClose()}>
      <button ref={closer} class="drawer-close" aria-label="Close" onClick={onClose}>
        ✕
      </button>
      {children}
    </div>
  );
}
