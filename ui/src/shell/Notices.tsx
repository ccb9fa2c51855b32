import type { VNode } from "preact";
import type { Failure } from "../backend/types";
import { Icon } from "../parts/Icon";
import { Problem } from "../parts/States";
import { Text } from "../parts/Text";
import { useCase } from "./context";

/** What holds for the whole case, above whichever screen is shown. */
export function Notices({ failure, onDismiss }: { failure: Failure | null; onDismiss: () => void }): VNode {
  const { openCase, perform } = useCase();
  return (
    <section class="notices" aria-label="Notices">
      {failure && (
        <div class="notice">
          <Problem failure={failure} />
          <button type="button" class="quiet" aria-label="Dismiss" onClick={onDismiss}>
            <Icon name="close" />
          </button>
        </div>
      )}
      {openCase.stale && openCase.overview && (
        <div class="notice stale">
          <Icon name="note" />
          <p class="grow" role="status">
            <strong>The result shown is out of date.</strong> The evidence or the trust has changed since it was
            reached.
            {openCase.latest && (
              <span class="latest">
                {" "}
                <strong>Added last:</strong> <Text value={openCase.latest} />
              </span>
            )}
          </p>
          <button type="button" id="verify-again" class="primary" onClick={() => perform({ kind: "verify", at: null })}>
            Verify again
          </button>
        </div>
      )}
    </section>
  );
}
