import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { backend } from "../backend";
import type { Job, ProgressView } from "../backend/types";
import { count, size } from "../text/format";

const POLL_MS = 150;

export function Running({ job }: { job: Job }): VNode {
  const [progress, setProgress] = useState<ProgressView | null>(null);
  const [cancelling, setCancelling] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    button.current?.focus();
    const timer = setInterval(() => void backend.progress().then(setProgress), POLL_MS);
    return () => clearInterval(timer);
  }, []);
  const cancel = (): void => {
    setCancelling(true);
    void backend.cancel();
  };
  const begun = progress && progress.bytes_total > 0 ? progress : null;
  const waiting = job.kind === "demo" ? "Sealing the practice bank’s records" : "Looking for evidence";
  return (
    <main class="running">
      <div class="card">
        <h1>{job.kind === "demo" ? "Verifying the demo" : "Verifying"}</h1>
        <p role="status">{cancelling ? "Stopping" : (begun?.stage ?? waiting)}…</p>
        {begun ? (
          <progress key="measured" aria-label="Progress" value={begun.bytes_done} max={begun.bytes_total} />
        ) : (
          <progress key="unmeasured" aria-label="Progress" />
        )}
        <div class="row">
          <span class="grow muted">
            {begun && `${size(begun.bytes_done)} of ${size(begun.bytes_total)} · ${count(begun.records, "record")}`}
          </span>
          <button type="button" id="cancel" ref={button} disabled={cancelling} onClick={cancel}>
            Cancel
          </button>
        </div>
      </div>
    </main>
  );
}
