import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { asFailure } from "../backend";
import { online } from "../backend/online";
import type { Failure, SwitchView } from "../backend/types";
import { Dialog } from "../parts/Dialog";
import { Problem } from "../parts/States";

/** The command line and an administrator can move the switch too. */
const POLL_MS = 2000;

export function OfflineSwitch(): VNode | null {
  const [state, setState] = useState<SwitchView | null>(null);
  const [failure, setFailure] = useState<Failure | null>(null);
  useEffect(() => {
    const read = (): void => void online.offlineSwitch(null).then(setState);
    read();
    const timer = setInterval(read, POLL_MS);
    return () => clearInterval(timer);
  }, []);
  if (!state) return null;
  const flip = (): void =>
    void online.offlineSwitch(!state.offline).then(setState, (error: unknown) => setFailure(asFailure(error)));
  const hint = state.offline
    ? "Every connection is blocked."
    : "Assayer connects only when you pull, fetch or ask for a time stamp. Turn this on to block every connection.";
  return (
    <>
      <button
        type="button"
        id="offline"
        class="quiet offline-switch"
        role="switch"
        aria-checked={state.offline}
        title={state.locked ? "An administrator has blocked every connection." : hint}
        onClick={flip}
      >
        <span class="track" /> {state.locked ? "Offline, locked" : state.offline ? "Offline" : "Go offline"}
      </button>
      {failure && (
        <Dialog class="form" label="The offline switch" onClose={() => setFailure(null)}>
          <h2>The offline switch</h2>
          <Problem failure={failure} />
          <footer class="row">
            <span class="grow" />
            <button type="button" onClick={() => setFailure(null)}>
              Close
            </button>
          </footer>
        </Dialog>
      )}
    </>
  );
}
