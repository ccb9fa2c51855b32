import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { asFailure, backend } from "../backend";
import type { CertificateView, Failure, TokenChoice, TokenView } from "../backend/types";
import { PathField } from "../parts/PathField";
import { Problem } from "../parts/States";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { period } from "../text/format";
import { visible } from "../text/visible";

type Key = { token: TokenView; certificate: CertificateView };

/**
 * The `module`, `token`, `key`, `pin` and `signature_pin` of the form around it, and with `tsa` also how a PDF is to be
 * signed. A PIN lives in its field alone, which appears only once the token has said how near it is to locking.
 * When `attempts` changes, the tokens are asked again how many tries are left.
 */
export function TokenFields({ tsa, attempts }: { tsa?: string; attempts?: number }): VNode {
  const [module, setModule] = useState("");
  const [listed, setListed] = useState<{ keys: Key[]; attempts?: number } | null>(null);
  const [place, setPlace] = useState(0);
  const [failure, setFailure] = useState<Failure | null>(null);
  // Listing loads the module, which is a program, so the first time it waits for a deliberate press.
  const list = async (): Promise<void> => {
    setFailure(null);
    try {
      const tokens = await backend.tokens(module);
      const keys = tokens.flatMap((token) => token.certificates.map((certificate) => ({ token, certificate })));
      setListed({ keys: keys.toSorted((a, b) => Number(isUnfit(a)) - Number(isUnfit(b))), attempts });
    } catch (error) {
      setListed(null);
      setFailure(asFailure(error));
    }
  };
  if (listed && listed.attempts !== attempts) {
    setListed({ ...listed, attempts });
    void list();
  }
  const changeModule = (path: string): void => {
    setModule(path);
    setListed(null);
    setPlace(0);
  };
  const chosen = listed?.keys[place] ?? listed?.keys[0];
  return (
    <>
      <div class="fields">
        <label for="module">Module</label>
        <PathField
          id="module"
          purpose="pkcs11_module"
          placeholder="OpenSC and SoftHSM, or your token’s PKCS#11 library"
          value={module}
          onChange={changeModule}
        />
        <label for="key">Key</label>
        <div class="row">
          {listed && chosen ? (
            <select id="key" class="grow" onChange={(event) => setPlace(event.currentTarget.selectedIndex)}>
              {listed.keys.map((key, i) => (
                <option key={i} selected={key === chosen} disabled={isUnfit(key)}>
                  {visible(`${key.certificate.label}, on ${key.token.label}${isUnfit(key) ? " (cannot sign)" : ""}`)}
                </option>
              ))}
            </select>
          ) : (
            <select id="key" class="grow" required>
              <option value="">Insert the token, and list its keys</option>
            </select>
          )}
          <button type="button" id="list-keys" onClick={list}>
            List keys
          </button>
        </div>
        {chosen && <Chosen {...chosen} />}
        {chosen && !chosen.token.pin_pad && !chosen.token.locked && (
          <>
            <label for="pin">PIN</label>
            <div class="row">
              <input id="pin" name="pin" type="password" class="grow" placeholder="Tried once" required autocomplete="off" />
              <input
                name="signature_pin"
                type="password"
                class="grow"
                aria-label="Signature PIN, if the card has a second"
                placeholder="Signature PIN, if it has one"
                autocomplete="off"
              />
            </div>
          </>
        )}
        {tsa !== undefined && (
          <>
            <label for="tsa">Time stamp</label>
            <input id="tsa" name="tsa" defaultValue={tsa} placeholder="None, or an RFC 3161 authority’s address" />
            {chosen?.certificate.algorithms.includes("PS256") && (
              <label class="tick beside">
                <input type="checkbox" name="pss" /> Sign with RSA-PSS
              </label>
            )}
          </>
        )}
      </div>
      {listed && !chosen && <p role="status">The token shows no certificate. Load one beside its key.</p>}
      {failure && <Problem failure={failure} />}
    </>
  );
}

function Chosen({ token, certificate }: Key): VNode {
  return (
    <div class="beside token-state" role="status">
      <input type="hidden" name="token" value={token.label} />
      <input type="hidden" name="key" value={certificate.fingerprint} />
      <Text value={certificate.subject} />
      <span class="muted">
        Valid {period(certificate.valid_from, certificate.valid_to)}. {certificate.key_usage ?? "Any use"}.
      </span>
      {certificate.obstacle !== null && <Status of="failure" label={`It cannot sign: ${certificate.obstacle}.`} />}
      {token.warning !== null && <Status of={token.locked ? "failure" : "gap"} label={token.warning} />}
      {token.pin_pad && <span>Enter the PIN on the reader’s keypad when it asks.</span>}
    </div>
  );
}

function isUnfit({ certificate }: Key): boolean {
  return certificate.obstacle !== null;
}

/** What the fields hold. */
export function tokenChoice(form: HTMLFormElement): TokenChoice {
  const fields = new FormData(form);
  const field = (name: string): string => String(fields.get(name) ?? "");
  return {
    module: field("module"),
    token: field("token"),
    key: field("key"),
    pin: field("pin"),
    signature_pin: field("signature_pin"),
    pss: fields.has("pss"),
    tsa: field("tsa"),
  };
}

/** Tokens lock after a few wrong PINs, so one that may have reached the token is never sent again by a second Enter. */
export function forgetPins(form: HTMLFormElement | null): void {
  form?.querySelectorAll<HTMLInputElement>("input[type=password]").forEach((input) => (input.value = ""));
}
