import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../../backend";
import type { TrustRole } from "../../backend/types";
import { FormDialog } from "../../parts/FormDialog";
import { PathField } from "../../parts/PathField";
import { ROLE_NAMES, ROLES } from "./roles";
import { SourceLimit } from "./SourceLimit";

export function AddTrust({ onDone, onClose }: { onDone: (outcome: string) => void; onClose: () => void }): VNode {
  const [role, setRole] = useState<TrustRole | null>(null);
  const [path, setPath] = useState("");
  const [source, setSource] = useState<string | null>(null);
  const isFolder = role === null || role === "archive";
  const add = async (): Promise<void> => onDone(await backend.addTrust(role, path, role === "signers" ? source : null));
  return (
    <FormDialog title="Add to what you trust" action="Add" ready={path.trim() !== ""} onSubmit={add} onClose={onClose}>
      <p class="muted">Add only what you got by a route that the institution does not control.</p>
      <div class="fields">
        <label for="trust-role">What</label>
        <select
          id="trust-role"
          value={role ?? ""}
          onChange={({ currentTarget }) => setRole(ROLE_NAMES.find((name) => name === currentTarget.value) ?? null)}
        >
          <option value="">A whole trust folder</option>
          {ROLE_NAMES.map((name) => (
            <option key={name} value={name}>
              {ROLES[name].title}
            </option>
          ))}
        </select>
        <label for="trust-path">{isFolder ? "Folder" : "File"}</label>
        <PathField
          id="trust-path"
          purpose={isFolder ? "trust_folder" : "trust_file"}
          placeholder="Type its path, or browse"
          value={path}
          onChange={setPath}
        />
        {role === "signers" && <SourceLimit value={source} onChange={setSource} />}
      </div>
    </FormDialog>
  );
}
