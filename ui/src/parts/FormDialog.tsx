import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { asFailure } from "../backend";
import type { Failure } from "../backend/types";
import { Dialog } from "./Dialog";
import { Problem } from "./States";

type Props = {
  title: string;
  /** The words on the button that does it. */
  action: string;
  ready?: boolean;
  /** What it throws is shown in the form, which keeps all that was typed. */
  onSubmit: () => Promise<void>;
  onClose: () => void;
  /** Another way out, beside Cancel. */
  other?: ComponentChildren;
  children: ComponentChildren;
};

/** A dialog that does one thing. */
export function FormDialog({ title, action, ready = true, onSubmit, onClose, other, children }: Props): VNode {
  const [failure, setFailure] = useState<Failure | null>(null);
  const [busy, setBusy] = useState(false);
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (busy || !ready) return;
    setFailure(null);
    setBusy(true);
    await onSubmit().catch((error: unknown) => setFailure(asFailure(error)));
    setBusy(false);
  };
  // Closing during the work would hide how it ended.
  const close = (): void => (busy ? undefined : onClose());
  return (
    <Dialog class="form" label={title} onClose={close}>
      <h2>{title}</h2>
      <form onSubmit={submit} onInput={() => setFailure(null)}>
        {children}
        {failure && <Problem failure={failure} />}
        <footer class="row">
          <span class="grow muted" role="status">
            {busy && "Working…"}
          </span>
          <button type="button" aria-disabled={busy} onClick={close}>
            Cancel
          </button>
          {other}
          <button type="submit" id="confirm" class="primary" aria-disabled={busy || !ready}>
            {action}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
