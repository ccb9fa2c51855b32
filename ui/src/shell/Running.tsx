import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { backend } from "../backend";
import type { Job, ProgressView } from "../backend/types";
import { Dialog } from "../parts/Dialog";
import { count, size } from "../text/format";

const POLL_MS = 150;

/** A job's heading, and what it does until there is something to measure. */
const WORDS: Record<Job["kind"], [string, string]> = {
  demo: ["Verifying the demo", "Sealing the practice bank’s records"],
  evidence: ["Verifying", "Looking for evidence"],
  open: ["Opening the case", "Reading the file"],
  add: ["Adding to the case", "Looking for evidence"],
  verify: ["Verifying", "Reading the case"],
  save: ["Saving the case", "Copying"],
};

export function Running({ job }: { job: Job }): VNode {
  const [progress, setProgress] = useState<ProgressView | null>(null);
  const [cancelling, setCancelling] = useState(false);
  useEffect(() => {
    const timer = setInterval(() => void backend.progress().then(setProgress), POLL_MS);
    return () => clearInterval(timer);
  }, []);
  const stoppable = job.kind !== "open" && job.kind !== "save";
  const cancel = (): void => {
    if (!stoppable) return;
    setCancelling(true);
    void backend.cancel();
  };
  const begun = progress && progress.bytes_total > 0 ? progress : null;
  const [title, waiting] = WORDS[job.kind];
  return (
    <Dialog class="form running" label={title} onClose={cancel}>
      <h2>{title}</h2>
      <p role="status">{cancelling ? "Stopping" : (begun?.stage ?? waiting)}…</p>
      {begun ? (
        <progress key="measured" aria-label="Progress" value={begun.bytes_done} max={begun.bytes_total} />
      ) : (
        <progress key="unmeasured" aria-label="Progress" />
      )}
      {stoppable && (
        <footer class="row">
          <span class="grow muted">
            {begun && `${size(begun.bytes_done)} of ${size(begun.bytes_total)} · ${count(begun.records, "record")}`}
          </span>
          <button type="button" id="cancel" aria-disabled={cancelling} onClick={cancel}>
            Cancel
          </button>
        </footer>
      )}
    </Dialog>
  );
}
