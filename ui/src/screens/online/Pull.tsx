import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ErrandKind, TransferOrder } from "../../backend/types";
import { useSuggestedPath } from "../../backend/useSuggestedPath";
import { PathField } from "../../parts/PathField";
import { useCase } from "../../shell/context";
import { TokenFields, tokenChoice } from "../../shell/TokenFields";
import { APIS, type Asked, ERRANDS, KINDS } from "./errands";
import { TransferDialog } from "./TransferDialog";

/** What was last typed, until the window closes. Passwords and PINs are never among it. */
const remembered: Record<string, string> = {};

export function Pull({ onClose }: { onClose: () => void }): VNode {
  const { name, temporary } = useCase().openCase;
  const [kind, setKind] = useState<ErrandKind>("bundles");
  const [holder, setHolder] = useState(remembered.holder ?? "file");
  const [signs, setSigns] = useState(remembered.sign_token === "on");
  const [folder, setFolder] = useSuggestedPath(`${temporary ? "evidence" : name}-pulled`);
  const order = (form: HTMLFormElement): TransferOrder => {
    const data = new FormData(form);
    const text = (field: string): string => String(data.get(field) ?? "");
    for (const field of ["url", "read_url", "ca", "certificate", "key_file", "token_file", "holder", "sign_token"]) {
      remembered[field] = text(field);
    }
    const connection = {
      url: text("url"),
      read_url: text("read_url"),
      ca: text("ca"),
      certificate: text("certificate"),
      key: text("key_file"),
      password: text("password"),
      card: holder === "card" ? tokenChoice(form) : null,
      token_file: text("token_file"),
      sign_token: signs,
    };
    const errand = {
      kind,
      module: text("rbip_module"),
      from: text("from"),
      to: text("to"),
      month: text("month"),
      bundle: text("bundle"),
      ids: text("ids"),
      fields: text("fields"),
      purpose: text("purpose"),
      statement: text("statement"),
      again: data.has("again"),
      claims: data.has("claims"),
    };
    return { kind: "get", connection, errand, folder };
  };
  const { api, fields } = ERRANDS[kind];
  return (
    <TransferDialog title="Pull from the institution" action="Pull" order={order} onClose={onClose}>
      <div class="pull-columns">
        <div class="fields">
          <label for="errand">Get</label>
          <select id="errand" value={kind} onChange={({ currentTarget }) => setKind(currentTarget.value as ErrandKind)}>
            {Object.keys(APIS).map((group) => (
              <optgroup key={group} label={group}>
                {KINDS.filter((one) => ERRANDS[one].api === group).map((one) => (
                  <option key={one} value={one}>
                    {ERRANDS[one].title}
                  </option>
                ))}
              </optgroup>
            ))}
          </select>
          <label for="url">Address</label>
          <input
            id="url"
            name="url"
            required
            defaultValue={remembered.url}
            placeholder={APIS[api]}
            spellcheck={false}
          />
          {fields.map((asked) => (
            <ErrandField key={`${kind} ${asked[0]}`} asked={asked} />
          ))}
          {["bundles", "proof", "disclosure"].includes(kind) && (
            <>
              <label for="read_url">Internal API</label>
              <input
                id="read_url"
                name="read_url"
                defaultValue={remembered.read_url}
                placeholder="Only if you were given one"
              />
            </>
          )}
          <label for="pull-folder">Keep in</label>
          <PathField id="pull-folder" purpose="evidence_folder" required value={folder} onChange={setFolder} />
          {kind === "bundles" && (
            <>
              <label class="tick beside">
                <input type="checkbox" name="claims" defaultChecked /> Ask the node for its own verdict too
              </label>
              <label class="tick beside">
                <input type="checkbox" name="again" /> Fetch earlier bundles again, to compare
              </label>
            </>
          )}
        </div>
        <div class="credentials">
          <div class="fields">
            <FileField id="ca" label="Server’s CA" otherwise="The system’s" />
            <label for="holder">Your key</label>
            <select
              id="holder"
              name="holder"
              value={holder}
              onChange={({ currentTarget }) => setHolder(currentTarget.value)}
            >
              <option value="file">In a file</option>
              <option value="card">On a smartcard</option>
            </select>
            {holder === "file" && (
              <>
                <FileField id="certificate" label="Certificate" otherwise="PEM or PKCS#12" />
                <FileField id="key_file" label="Key" otherwise="In the same file" />
                <label for="password">Password</label>
                <input
                  id="password"
                  name="password"
                  type="password"
                  placeholder="If the key has one"
                  autocomplete="off"
                />
              </>
            )}
          </div>
          {holder === "card" && <TokenFields />}
          <div class="fields">
            {!signs && <FileField id="token_file" label="Bearer token" otherwise="A file that holds it" />}
            <label class="tick beside">
              <input type="checkbox" name="sign_token" checked={signs} onChange={() => setSigns(!signs)} /> Sign the
              bearer token with my key
            </label>
          </div>
        </div>
      </div>
    </TransferDialog>
  );
}

const FORMS: Partial<Record<Asked[0], string>> = { from: "2026-01-01", to: "2026-03-31", month: "2026-03" };

function ErrandField({ asked: [field, label, otherwise] }: { asked: Asked }): VNode {
  if (field === "statement") return <FileField id={field} label={label} otherwise="A COSE_Sign1 file" />;
  // The smartcard's library is a `module` too.
  const id = field === "module" ? "rbip_module" : field;
  const example = FORMS[field] && `Such as ${FORMS[field]}${otherwise ? `, or ${otherwise}` : ""}`;
  return (
    <>
      <label for={id}>{label}</label>
      {field === "module" ? (
        <select id={id} name={id}>
          {otherwise && <option value="">{otherwise}</option>}
          <option value="PRL">PRL: reserves</option>
          <option value="LOC">LOC: loans</option>
          <option value="KAL">KAL: customers and money laundering</option>
        </select>
      ) : (
        <input
          id={id}
          name={id}
          required={!otherwise}
          placeholder={example ?? otherwise}
          spellcheck={false}
          autocomplete="off"
        />
      )}
    </>
  );
}

function FileField({ id, label, otherwise }: { id: string; label: string; otherwise: string }): VNode {
  const [path, setPath] = useState(remembered[id] ?? "");
  return (
    <>
      <label for={id}>{label}</label>
      <PathField id={id} purpose="any_file" placeholder={otherwise} value={path} onChange={setPath} />
    </>
  );
}
