import type { VNode } from "preact";
import type { Attempt } from "./context";
import { SaveCase } from "./SaveCase";

type Props = { attempt: Attempt; onProceed: () => void; onClose: () => void };

/** Stands between a temporary case's notes and whatever would end it. */
export function Unsaved({ attempt, onProceed, onClose }: Props): VNode {
  const proceed = (): void => {
    onClose();
    onProceed();
  };
  const discard = (
    <button type="button" id="discard" onClick={proceed}>
      Discard the notes
    </button>
  );
  return (
    <SaveCase title="Save this case first?" attempt={attempt} other={discard} onSaved={proceed} onClose={onClose}>
      This case is temporary, and holds notes. They are lost unless you save it.
    </SaveCase>
  );
}
