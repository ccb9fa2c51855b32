import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { asFailure, backend } from "../backend";
import type { Failure, SigningIdentity } from "../backend/types";
import { PathField } from "../parts/PathField";
import { Problem } from "../parts/States";
import { visible } from "../text/visible";

/** The `module`, `key` and `pin` of the form around it. The PIN lives in its field alone. */
export function TokenFields(): VNode {
  const [module, setModule] = useState("");
  const [keys, setKeys] = useState<SigningIdentity[] | null>(null);
  const [failure, setFailure] = useState<Failure | null>(null);
  // Listing loads the module, which is a program, so it waits for a deliberate press.
  const list = async (): Promise<void> => {
    setFailure(null);
    setKeys(null);
    await backend.signingKeys(module).then(setKeys, (error: unknown) => setFailure(asFailure(error)));
  };
  const changeModule = (path: string): void => {
    setModule(path);
    setKeys(null);
  };
  return (
    <>
      <div class="fields">
        <label for="module">Module</label>
        <PathField
          id="module"
          purpose="pkcs11_module"
          placeholder="Your token’s PKCS#11 library (.so, .dll, .dylib)"
          required
          value={module}
          onChange={changeModule}
        />
        <label for="key">Key</label>
        <div class="row">
          {keys?.length ? (
            <select id="key" name="key" class="grow">
              {keys.map((key, i) => (
                <option key={i} value={key.label}>
                  {visible(`${key.label}: ${key.subject}, on ${key.token}`)}
                </option>
              ))}
            </select>
          ) : (
            <input
              id="key"
              name="key"
              class="grow"
              placeholder="Its label"
              required
              spellcheck={false}
              autocomplete="off"
            />
          )}
          <button type="button" id="list-keys" disabled={module.trim() === ""} onClick={list}>
            List keys
          </button>
        </div>
        <label for="pin">PIN</label>
        <input id="pin" name="pin" type="password" placeholder="Used once, never stored" required autocomplete="off" />
      </div>
      {keys?.length === 0 && (
        <p role="status">No key with a certificate was found. Insert the token, and list again.</p>
      )}
      {failure && <Problem failure={failure} />}
    </>
  );
}
