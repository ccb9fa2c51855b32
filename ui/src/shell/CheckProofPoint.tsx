import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { asFailure, backend } from "../backend";
import type { CheckedProofPoint, Exported, Failure, ProofPointChoice, SignatureView } from "../backend/types";
import { useAnswer, useAnswerAt } from "../backend/useAnswer";
import { Copyable } from "../parts/Copyable";
import { Dialog } from "../parts/Dialog";
import { Fact } from "../parts/Facts";
import { FindingText } from "../parts/FindingText";
import { PathField } from "../parts/PathField";
import { Problem } from "../parts/States";
import { STATES, Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { count, instant } from "../text/format";
import { Done } from "./Export";
import { forgetPins, tokenChoice, TokenFields } from "./TokenFields";

const STANDING = { verified: "Sound", incomplete: "In doubt", failed: "Not to be relied on" };

type Props = {
  pdf: string;
  /** The trust folder to start with. */
  trust: string;
  /** The name of the open case, whose trust applies when no folder is given. */
  openCase: string | null;
  onTaken: () => void;
  onClose: () => void;
};

/** The verdict on a Proof-Point under the reader's own trust, and what can then be done with it. */
export function CheckProofPoint({ pdf, trust, openCase, onTaken, onClose }: Props): VNode {
  const [typed, setTyped] = useState<ProofPointChoice>({ pdf, trust, evidence: "" });
  const [{ choice, round }, setAsked] = useState({ choice: typed, round: 0 });
  const [countersigning, setCountersigning] = useState(false);
  const [taken, setTaken] = useState<number | Failure | null>(null);
  const { value: checked, failure, waiting } = useAnswerAt(round, backend.checkProofPoint, choice);
  const again = (event: Event): void => {
    event.preventDefault();
    setTaken(null);
    setAsked({ choice: typed, round: round + 1 });
  };
  const take = async (): Promise<void> => {
    setTaken(await backend.takeProofPointHeads(choice).catch(asFailure));
    onTaken();
  };
  const close = (): void => {
    if (waiting) void backend.cancel();
    onClose();
  };
  if (countersigning) return <Countersign choice={choice} onClose={onClose} />;
  const current = waiting ? undefined : checked;
  const document = current?.document;
  return (
    <Dialog class="form check" label="Check a Proof-Point" onClose={close}>
      <h2>Check a Proof-Point</h2>
      {waiting && <p role="status">Checking its signatures, and verifying its evidence afresh…</p>}
      {!waiting && failure && <Problem failure={failure} />}
      {current && <Result checked={current} />}
      <form onSubmit={again}>
        <div class="fields">
          <label for="check-trust">Trust folder</label>
          <PathField
            id="check-trust"
            purpose="trust_folder"
            placeholder={openCase === null ? "Yours, with the signer in proof-points/" : "The open case’s own trust"}
            value={typed.trust}
            onChange={(path) => setTyped({ ...typed, trust: path })}
          />
          {(typed.evidence !== "" || checked?.document?.has_evidence === false) && (
            <>
              <label for="check-evidence">Evidence</label>
              <PathField
                id="check-evidence"
                purpose="evidence_folder"
                placeholder="The folder or ZIP that it does not carry"
                value={typed.evidence}
                onChange={(evidence) => setTyped({ ...typed, evidence })}
              />
            </>
          )}
        </div>
        {typeof taken === "number" && (
          <p class="taken" role="status">
            <Status of="passed" label={`Took ${count(taken, "chain head")}. The case’s next verification is held to them.`} />
          </p>
        )}
        {taken !== null && typeof taken === "object" && <Problem failure={taken} />}
        <footer class="row">
          {openCase !== null && current && current.heads > 0 && (
            <button type="button" id="take-heads" onClick={take}>
              Take its heads into the case
            </button>
          )}
          {document && document.document !== "failed" && document.signatures.length > 0 && (
            <button type="button" id="countersign" onClick={() => setCountersigning(true)}>
              Countersign…
            </button>
          )}
          <span class="grow" />
          <button type="submit" id="check-again" disabled={waiting}>
            Check again
          </button>
          <button type="button" id="done" class="primary" onClick={close}>
            Close
          </button>
        </footer>
      </form>
    </Dialog>
  );
}

function Result({ checked }: { checked: CheckedProofPoint }): VNode {
  const { verdict, summary, document, findings, more_findings } = checked;
  return (
    <>
      <p class={`check-verdict ${STATES[verdict].tone}`} role="status">
        <Status of={verdict} /> <Text value={summary.slice(summary.indexOf(". ") + 2)} />
        {checked.practice && <strong> This is practice data.</strong>}
      </p>
      {document && (
        <dl class="facts">
          <Fact name="File">
            <Text value={document.file} />
          </Fact>
          <Fact name="The document itself">
            <Status of={document.document} label={STANDING[document.document]} />
          </Fact>
          <Fact name="It states">{document.stated_verdict && STATES[document.stated_verdict].word}</Fact>
          <Fact name="Document SHA-256">{document.sha256 && <Copyable value={document.sha256} />}</Fact>
          {document.signatures.map((signature, i) => (
            <Fact key={i} name={i === 0 ? "Signed by" : "Countersigned by"}>
              <Signature {...signature} />
            </Fact>
          ))}
        </dl>
      )}
      {findings.length > 0 && (
        // oxlint-disable-next-line no-noninteractive-tabindex -- a list that scrolls must be reachable by keyboard
        <ul class="check-findings" aria-label="Findings" tabIndex={0}>
          {findings.map((finding, i) => (
            <li key={i} data-code={finding.code}>
              <Status of={finding.severity} label={finding.title} />{" "}
              <span class="muted">
                <Text value={finding.record ?? ""} />
              </span>
              <FindingText finding={finding} />
            </li>
          ))}
          {more_findings > 0 && <li>And {count(more_findings, "more finding")}, which the command line lists.</li>}
        </ul>
      )}
    </>
  );
}

function Signature({ subject, trusted, level, claimed_time, proven_time }: SignatureView): VNode {
  const claimed = claimed_time ? `${instant(claimed_time)}, by the signer’s own clock` : "no time stated";
  return (
    <>
      <Text value={subject} /> <Status of={trusted ? "passed" : "gap"} label={trusted ? "Trusted" : "Not trusted"} />
      <div class="muted">
        PAdES {level}, {proven_time ? `stamped ${instant(proven_time)}` : claimed}
      </div>
    </>
  );
}

function Countersign({ choice, onClose }: { choice: ProofPointChoice; onClose: () => void }): VNode {
  const defaults = useAnswer(backend.exportDefaults).value;
  const [path, setPath] = useState(choice.pdf.replace(/(\.pdf)?$/i, "-countersigned.pdf"));
  const [state, setState] = useState<{ busy?: true; failure?: Failure; exported?: Exported; attempts: number }>({ attempts: 0 });
  const form = useRef<HTMLFormElement>(null);
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (state.busy || !form.current) return;
    const { attempts } = state;
    const token = tokenChoice(form.current);
    forgetPins(form.current);
    setState({ busy: true, attempts });
    await backend.countersign(choice, path, token).then(
      (exported) => setState({ exported, attempts }),
      (error: unknown) => setState({ failure: asFailure(error), attempts: attempts + 1 }),
    );
  };
  const close = (): void => (state.busy ? undefined : onClose());
  return (
    <Dialog key="countersign" class="form" label="Countersign" onClose={close}>
      <h2>Countersign</h2>
      {state.exported ? (
        <Done exported={state.exported} onClose={close} />
      ) : (
        <form ref={form} onSubmit={submit}>
          <p class="muted">Your signature is added to a copy. Those that it has stay whole.</p>
          <div class="fields">
            <label for="export-path">Save as</label>
            <PathField id="export-path" purpose="proof_point" value={path} onChange={setPath} />
          </div>
          {defaults && <TokenFields tsa={defaults.tsa} attempts={state.attempts} />}
          {state.failure && <Problem failure={state.failure} />}
          <footer class="row">
            <span class="grow muted" role="status">
              {state.busy && "Signing…"}
            </span>
            <button type="button" aria-disabled={state.busy} onClick={close}>
              Cancel
            </button>
            <button type="submit" id="write" class="primary" aria-disabled={state.busy}>
              Countersign
            </button>
          </footer>
        </form>
      )}
    </Dialog>
  );
}
