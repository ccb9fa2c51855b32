import type { VNode } from "preact";
import { backend } from "../backend";
import { Await, Empty } from "../parts/States";
import { useCase, useCaseAnswer } from "../shell/context";

/** Stands for the Overview until the case has a verdict. */
export function Unverified(): VNode {
  const { perform, addEvidence } = useCase();
  return (
    <Await answer={useCaseAnswer(backend.deliveries)}>
      {(deliveries) =>
        deliveries.length === 0 ? (
          <Empty title="This case holds no evidence yet">
            Drop the institution’s files on this window, and put the keys that you got yourself under Trust.
            <button type="button" class="primary" onClick={addEvidence}>
              Add evidence
            </button>
          </Empty>
        ) : (
          <Empty title="This case has not been verified yet">
            Its evidence is under Sources, and what it will be checked against is under Trust.
            <button type="button" class="primary" onClick={() => perform({ kind: "verify", at: null })}>
              Verify
            </button>
          </Empty>
        )
      }
    </Await>
  );
}
