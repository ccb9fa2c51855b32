import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { backend, watchDrags } from "../backend";
import type { Selection } from "../backend/types";
import { Icon } from "./Icon";
import { PathField } from "./PathField";
import { Text } from "./Text";

export const NOTHING_CHOSEN: Selection = { paths: [], trust: "", at: "", case: "" };

export type Change = (change: (old: Selection) => Selection) => void;
type Zone = "evidence" | "trust";
type Evidence = {
  selection: Selection;
  /** The selection with the path that is still being typed. */
  chosen: Selection;
  typed: string;
  onType: (text: string) => void;
  onChange: Change;
};

export function useEvidence(selection: Selection, onChange: Change): Evidence {
  const [typed, onType] = useState("");
  return { selection, chosen: withPaths(selection, [typed.trim()]), typed, onType, onChange };
}

/** The evidence, the trust folder and the audit time, then any further `children` rows. */
export function EvidenceFields(props: Evidence & { children?: ComponentChildren }): VNode {
  const { selection, chosen, typed, onType, onChange, children } = props;
  const target = useDrops(onChange);
  const browse = async (purpose: "evidence_files" | "evidence_folder"): Promise<void> => {
    const paths = await backend.browse(purpose);
    onChange((old) => withPaths(old, paths));
  };
  const addTyped = (event: KeyboardEvent): void => {
    if (event.key !== "Enter" || typed.trim() === "") return;
    event.preventDefault();
    onChange(() => chosen);
    onType("");
  };
  return (
    <>
      <div class={`zone card${target === "evidence" ? " target" : ""}`}>
        <label for="evidence">Evidence</label>
        <p class="muted">Banking records, AI decisions, model provenance, trading events or time stamps.</p>
        {selection.paths.length === 0 ? (
          <div class="drop">Drop files, folders or ZIPs here</div>
        ) : (
          <Paths paths={selection.paths} onChange={onChange} />
        )}
        <div class="row">
          <input
            id="evidence"
            class="grow"
            placeholder="or type a path"
            spellcheck={false}
            value={typed}
            onInput={(event) => onType(event.currentTarget.value)}
            onKeyDown={addTyped}
          />
          <button type="button" onClick={() => browse("evidence_files")}>
            Add files…
          </button>
          <button type="button" onClick={() => browse("evidence_folder")}>
            Add a folder…
          </button>
        </div>
      </div>

      <div class={`zone card${target === "trust" ? " target" : ""}`} data-zone="trust">
        <label for="trust">Trust folder</label>
        <p class="muted">
          The keys, block headers and archive copies that you got yourself. Without them faults can be found, but
          nothing can be verified.
        </p>
        <PathField
          id="trust"
          purpose="trust_folder"
          placeholder="Drop a folder here, or type its path"
          value={selection.trust}
          onChange={(trust) => onChange((old) => ({ ...old, trust }))}
        />
      </div>

      <div class="fields">
        <label for="at">Audit time</label>
        <input
          id="at"
          placeholder="Now, or a date such as 2026-04-01"
          spellcheck={false}
          value={selection.at}
          onInput={({ currentTarget: { value } }) => onChange((old) => ({ ...old, at: value }))}
        />
        {children}
      </div>
    </>
  );
}

/** One PDF by itself is a Proof-Point to check, not evidence. */
export function isProofPoint(paths: string[]): boolean {
  return paths.length === 1 && /\.pdf$/i.test(paths[0] ?? "");
}

/** The case that was dropped, if that is all that was. */
export function droppedCase(paths: string[]): string | undefined {
  return paths.length === 1 ? paths.find((path) => /\.assayer$/i.test(path)) : undefined;
}

function Paths({ paths, onChange }: { paths: string[]; onChange: Change }): VNode {
  const remove = (path: string): void => onChange((old) => ({ ...old, paths: old.paths.filter((p) => p !== path) }));
  return (
    <ul class="paths" aria-label="Chosen evidence">
      {paths.map((path) => (
        <li key={path} class="row">
          <Icon name="folder" />
          <span class="grow mono">
            <Text value={path} />
          </span>
          <button type="button" class="quiet" aria-label="Remove from the list" onClick={() => remove(path)}>
            <Icon name="close" />
          </button>
        </li>
      ))}
    </ul>
  );
}

/** Takes in what is dropped, and tells which zone a drag is over. Only a drop on its own zone becomes trust. */
function useDrops(onChange: Change): Zone | null {
  const [target, setTarget] = useState<Zone | null>(null);
  useEffect(
    () =>
      watchDrags((drag) => {
        const overTrust = drag && document.elementFromPoint(drag.x, drag.y)?.closest("[data-zone=trust]");
        const paths = drag?.dropped;
        setTarget(!drag || paths ? null : overTrust ? "trust" : "evidence");
        if (!paths || isProofPoint(paths) || droppedCase(paths)) return;
        onChange((old) => (overTrust ? { ...old, trust: paths[0] ?? old.trust } : withPaths(old, paths)));
      }),
    [onChange],
  );
  return target;
}

function withPaths(selection: Selection, more: string[]): Selection {
  return { ...selection, paths: [...new Set([...selection.paths, ...more])].filter((path) => path !== "") };
}
