import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

type Props = { label: string; class: string; onClose: () => void; children: ComponentChildren };

/** A modal dialog. The browser keeps the focus inside it, and gives it back afterwards. */
export function Dialog({ label, onClose, children, ...rest }: Props): VNode {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    return () => {
      // Closing fires an event later, which must not close whatever has taken this dialog's place.
      ref.current = null;
      dialog?.close();
    };
  }, []);
  const onKeyDown = (event: KeyboardEvent): void => {
    // The shortcuts of the window beneath are off while a dialog is up.
    event.stopPropagation();
    if (event.key !== "Escape") return;
    event.preventDefault();
    onClose();
  };
  return (
    <dialog ref={ref} class={rest.class} aria-label={label} onKeyDown={onKeyDown} onClose={() => ref.current && onClose()}>
      {children}
    </dialog>
  );
}
