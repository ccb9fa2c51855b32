import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { backend, watchDrags } from "../backend";
import type { Failure, Job, Selection } from "../backend/types";
import { Icon } from "../parts/Icon";
import { PathField } from "../parts/PathField";
import { Problem } from "../parts/States";
import { Text } from "../parts/Text";

type Change = (change: (old: Selection) => Selection) => void;
type Zone = "evidence" | "trust";
type Props = {
  selection: Selection;
  failure?: Failure;
  onChange: Change;
  onRun: (job: Job) => void;
  onBack?: () => void;
};

export function Start({ selection, failure, onChange, onRun, onBack }: Props): VNode {
  const [typed, setTyped] = useState("");
  const target = useDrops(onChange);
  const chosen = withPaths(selection, [typed.trim()]);
  const submit = (event: Event): void => {
    event.preventDefault();
    onRun({ ...chosen, kind: "evidence" });
  };
  const browse = async (purpose: "evidence_files" | "evidence_folder"): Promise<void> => {
    const paths = await backend.browse(purpose);
    onChange((old) => withPaths(old, paths));
  };
  const addTyped = (event: KeyboardEvent): void => {
    if (event.key !== "Enter" || typed.trim() === "") return;
    event.preventDefault();
    onChange(() => chosen);
    setTyped("");
  };
  return (
    <main class="start">
      <section class="start-about">
        <h1 class="brand">
          <Icon name="scales" /> Assayer
        </h1>
        <p class="lead">Check an institution’s evidence without trusting the institution.</p>
        <ul>
          <li>Is it intact?</li>
          <li>Where exactly is it not?</li>
          <li>What has not been proved?</li>
        </ul>
        <div class="start-demo">
          <button type="button" id="demo" onClick={() => onRun({ kind: "demo" })}>
            Try the demo
          </button>
          <p class="muted">A practice bank’s quarter, with a few planted faults to find.</p>
        </div>
        <p class="muted start-offline">
          <Icon name="shield" /> Checked on this computer. Nothing is sent.
        </p>
      </section>

      <form class="start-form" onSubmit={submit}>
        {failure && <Problem failure={failure} />}
        <div class={`zone card${target === "evidence" ? " target" : ""}`}>
          <label for="evidence">Evidence</label>
          <p class="muted">RBIP banking records, OMP decision ledgers or time stamps, as files, folders or ZIPs.</p>
          {selection.paths.length === 0 ? (
            <div class="drop">Drop files or folders here</div>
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
              onInput={(event) => setTyped(event.currentTarget.value)}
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

        <div class="row">
          <label for="at">Audit time</label>
          <input
            id="at"
            class="grow"
            placeholder="Now, or a date such as 2026-04-01"
            spellcheck={false}
            value={selection.at}
            onInput={({ currentTarget: { value } }) => onChange((old) => ({ ...old, at: value }))}
          />
          {onBack && (
            <button type="button" id="back" onClick={onBack}>
              Back to the result
            </button>
          )}
          <button type="submit" id="verify" class="primary" disabled={chosen.paths.length === 0}>
            Verify
          </button>
        </div>
      </form>
    </main>
  );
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
        if (paths) onChange((old) => (overTrust ? { ...old, trust: paths[0] ?? old.trust } : withPaths(old, paths)));
      }),
    [onChange],
  );
  return target;
}

function withPaths(selection: Selection, more: string[]): Selection {
  return { ...selection, paths: [...new Set([...selection.paths, ...more])].filter((path) => path !== "") };
}
