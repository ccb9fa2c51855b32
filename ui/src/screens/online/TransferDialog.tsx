import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { asFailure } from "../../backend";
import { online } from "../../backend/online";
import type { Failure, Transfer, TransferOrder, TransferStep } from "../../backend/types";
import { Copyable } from "../../parts/Copyable";
import { Dialog } from "../../parts/Dialog";
import { Problem } from "../../parts/States";
import { Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { useCase } from "../../shell/context";
import { forgetPins } from "../../shell/TokenFields";
import { number } from "../../text/format";

const POLL_MS = 150;

type Props = {
  title: string;
  /** The words on the button that starts it. */
  action: string;
  order: (form: HTMLFormElement) => TransferOrder;
  onClose: () => void;
  children: ComponentChildren;
};

/** A form, then its transfer's progress, then what came of it. One that is stopped or fails can be resumed. */
export function TransferDialog({ title, action, order, onClose, children }: Props): VNode {
  const { refresh } = useCase();
  const [busy, setBusy] = useState(false);
  const [failure, setFailure] = useState<Failure | null>(null);
  const [outcome, setOutcome] = useState<Transfer | null>(null);
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (busy) return;
    const form = event.currentTarget as HTMLFormElement;
    const ordered = order(form);
    setFailure(null);
    setBusy(true);
    const result = await online.transfer(ordered).catch(asFailure);
    // Even a transfer that stopped may have brought something.
    await refresh();
    if ("summary" in result) setOutcome(result);
    else setFailure(result);
    if (!("code" in result && result.code === "cancelled")) forgetPins(form);
    setBusy(false);
  };
  const close = (): void => (busy ? void online.cancel() : onClose());
  return (
    <Dialog class="form transfer" label={title} onClose={close}>
      <h2>{title}</h2>
      {outcome && <Outcome outcome={outcome} onBack={() => setOutcome(null)} onClose={onClose} />}
      <form onSubmit={submit} hidden={outcome !== null}>
        <fieldset hidden={busy}>{children}</fieldset>
        {busy && <Progress />}
        {failure && <Problem failure={failure} />}
        <footer class="row">
          <span class="grow" />
          <button type="button" id="cancel" onClick={close}>
            {busy ? "Stop" : "Close"}
          </button>
          <button type="submit" id="confirm" class="primary" aria-disabled={busy}>
            {failure?.code === "cancelled" ? "Resume" : action}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}

function Progress(): VNode {
  const [step, setStep] = useState<TransferStep | null>(null);
  useEffect(() => {
    const timer = setInterval(() => void online.step().then(setStep), POLL_MS);
    return () => clearInterval(timer);
  }, []);
  const counted = step && step.total > 0 ? step : null;
  const parts = [counted && `${number(counted.done)} of ${number(counted.total)}`, step?.detail].filter(Boolean);
  return (
    <div class="transfer-step">
      <p role="status">
        <Text value={step?.text ?? "Working…"} />
      </p>
      {counted ? (
        <progress key="measured" aria-label="Progress" value={counted.done} max={counted.total} />
      ) : (
        <progress key="unmeasured" aria-label="Progress" />
      )}
      <p class="muted">{parts.join(" · ")}&nbsp;</p>
    </div>
  );
}

function Outcome(props: { outcome: Transfer; onBack: () => void; onClose: () => void }): VNode {
  const { outcome, onBack, onClose } = props;
  const { openCase, perform } = useCase();
  const verify = (): void => {
    onClose();
    perform({ kind: "verify", at: null });
  };
  const isDue = openCase.stale || (!openCase.overview && outcome.added > 0 && outcome.fingerprint === null);
  return (
    <div class="transfer-outcome">
      <p role="status">
        <strong>
          <Text value={outcome.summary} />
        </strong>
      </p>
      {outcome.fingerprint !== null && (
        <div class="kit-fingerprint">
          <Copyable value={outcome.fingerprint} whole />
          <p class="muted">Write this fingerprint down, and keep it apart from the kit. Importing asks for it.</p>
        </div>
      )}
      {outcome.notes.map((note, i) => (
        <p key={i}>
          <Text value={note} />
        </p>
      ))}
      <Lacks problems={outcome.problems} />
      <footer class="row">
        <span class="grow" />
        {outcome.problems.length > 0 && (
          <button type="button" onClick={onBack}>
            Back
          </button>
        )}
        <button type="button" id="done" class={isDue ? "" : "primary"} ref={isDue ? null : focus} onClick={onClose}>
          Done
        </button>
        {isDue && (
          <button type="button" id="verify-now" class="primary" ref={focus} onClick={verify}>
            Verify the case
          </button>
        )}
      </footer>
    </div>
  );
}

function focus(button: HTMLButtonElement | null): void {
  button?.focus();
}

export function Lacks({ problems }: { problems: string[] }): VNode {
  return (
    <>
      {problems.map((problem, i) => (
        <p key={i} class="lack">
          <Status of="gap" label="Open" /> <Text value={problem} />
        </p>
      ))}
    </>
  );
}
