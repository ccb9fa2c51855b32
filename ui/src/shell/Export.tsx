import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { asFailure, backend } from "../backend";
import type { ExportDefaults, Exported, Failure, Signing } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Copyable } from "../parts/Copyable";
import { Dialog } from "../parts/Dialog";
import { Fact } from "../parts/Facts";
import { PathField } from "../parts/PathField";
import { Await, Problem } from "../parts/States";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { Preview } from "./ExportPreview";
import { EVERYTHING, ScopeFields } from "./ExportScope";
import { forgetPins, tokenChoice, TokenFields } from "./TokenFields";

const WAYS: [Signing["kind"], string, string][] = [
  ["practice", "Sign with the practice token", "A software key made for this demo, which nobody else trusts."],
  ["token", "Sign with a smartcard or HSM", "A PAdES signature, made inside the token through PKCS#11."],
  ["unsigned", "Do not sign", "Every page will say UNSIGNED."],
];

export function Export({ onClose }: { onClose: () => void }): VNode {
  const defaults = useAnswer(backend.exportDefaults);
  const [exported, setExported] = useState<Exported | null>(null);
  const [busy, setBusy] = useState(false);
  // Closing during the work would hide how it ended.
  const close = (): void => (busy ? undefined : void backend.cancel().finally(onClose));
  return (
    <Dialog class="export" label="Export a Proof-Point" onClose={close}>
      <h2>Export a Proof-Point</h2>
      {exported ? (
        <Done exported={exported} onClose={close} />
      ) : (
        <Await answer={defaults}>
          {(value) => <Form defaults={value} busy={busy} onBusy={setBusy} onDone={setExported} onClose={close} />}
        </Await>
      )}
    </Dialog>
  );
}

type FormProps = {
  defaults: ExportDefaults;
  busy: boolean;
  onBusy: (busy: boolean) => void;
  onDone: (exported: Exported) => void;
  onClose: () => void;
};

function Form({ defaults, busy, onBusy, onDone, onClose }: FormProps): VNode {
  const [path, setPath] = useState(defaults.path);
  const [way, setWay] = useState<Signing["kind"]>(defaults.practice_token ? "practice" : "token");
  const [failure, setFailure] = useState<Failure | null>(null);
  const [scope, setScope] = useState(EVERYTHING);
  const [attempts, setAttempts] = useState(0);
  const preview = useAnswer(backend.exportPreview, scope);
  // Nothing is signed before the signer has been shown what it discloses.
  const ready = !preview.waiting && !preview.failure;
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => form.current?.querySelector("select")?.focus(), []);

  const write = async (replace: boolean): Promise<void> => {
    if (busy || !ready || !form.current?.reportValidity()) return;
    const signing: Signing = way === "token" ? { kind: way, ...tokenChoice(form.current) } : { kind: way };
    setFailure(null);
    onBusy(true);
    try {
      onDone(await backend.export({ path, replace, scope, signing }));
    } catch (error) {
      const refusal = asFailure(error);
      if (refusal.code !== "file_exists") forgetPins(form.current);
      setAttempts(attempts + 1);
      setFailure(refusal);
    } finally {
      onBusy(false);
    }
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    void write(false);
  };
  const changePath = (next: string): void => {
    setPath(next);
    setFailure(null);
  };
  return (
    <div class="export-columns">
      <form ref={form} onSubmit={submit}>
        <ScopeFields scope={scope} onChange={setScope} />
        <div class="fields">
          <label for="export-path">Save as</label>
          <PathField id="export-path" purpose="proof_point" value={path} onChange={changePath} />
        </div>
        <div class="ways" role="radiogroup" aria-label="Signature">
          {WAYS.filter(([kind]) => kind !== "practice" || defaults.practice_token).map(([kind, title, note]) => (
            <label key={kind} class="way">
              <input type="radio" name="way" id={`way-${kind}`} checked={way === kind} onChange={() => setWay(kind)} />
              <span>
                {title} <span class="muted">{note}</span>
              </span>
            </label>
          ))}
        </div>
        {way === "token" && <TokenFields tsa={defaults.tsa} attempts={attempts} />}
        {failure && <Problem failure={failure} />}
        <footer class="row">
          <span class="grow muted" role="status">
            {busy && "Writing…"}
          </span>
          <button type="button" aria-disabled={busy} onClick={onClose}>
            Cancel
          </button>
          {failure?.code === "file_exists" && (
            <button type="button" id="replace" onClick={() => write(true)}>
              Replace it
            </button>
          )}
          <button type="submit" id="write" class="primary" disabled={!ready} aria-disabled={busy}>
            {way === "unsigned" ? "Export unsigned" : "Sign and export"}
          </button>
        </footer>
      </form>
      <Preview answer={preview} />
    </div>
  );
}

export function Done({ exported, onClose }: { exported: Exported; onClose: () => void }): VNode {
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => button.current?.focus(), []);
  return (
    <div class="exported" role="status">
      {exported.signed_by === null ? (
        <Status of="warning" label="Written without a signature" />
      ) : (
        <Status of="passed" label="Written and signed" />
      )}
      <dl class="facts">
        <Fact name="File">
          <Copyable value={exported.path} />
        </Fact>
        <Fact name="SHA-256">
          <Copyable value={exported.sha256} />
        </Fact>
        <Fact name="Signed by">{exported.signed_by !== null && <Text value={exported.signed_by} />}</Fact>
        <Fact name="Level">{exported.level !== null && `PAdES ${exported.level}`}</Fact>
      </dl>
      {exported.warning !== null && <Status of="warning" label={exported.warning} />}
      <footer class="row">
        <span class="grow" />
        <button type="button" id="done" class="primary" ref={button} onClick={onClose}>
          Done
        </button>
      </footer>
    </div>
  );
}
