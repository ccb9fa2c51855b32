import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { Hit } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Dialog } from "../parts/Dialog";
import { Icon } from "../parts/Icon";
import { Problem } from "../parts/States";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { useWorkspace } from "./context";

export function Search({ onClose }: { onClose: () => void }): VNode {
  const { inspect } = useWorkspace();
  const [text, setText] = useState("");
  const [active, setActive] = useState(0);
  const { value: hits = [], failure, waiting } = useAnswer(backend.search, text);

  const open = (hit: Hit): void => {
    onClose();
    inspect(hit.subject);
  };
  // Enter straight after a paste must open what was pasted, not a hit of the text before it.
  const enter = async (): Promise<void> => {
    const hit = (waiting ? await backend.search(text) : hits)[active];
    if (hit) open(hit);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: hits.length - 1 }[event.key];
    if (event.key === "Enter") {
      event.preventDefault();
      void enter();
    }
    if (step === undefined || hits.length === 0) return;
    event.preventDefault();
    const next = (active + step) % hits.length;
    setActive(next);
    document.getElementById(`hit-${next}`)?.scrollIntoView({ block: "nearest" });
  };
  const hint = (): string => {
    if (text.trim() === "")
      return "Type or paste an id, a hash (its first 8 digits will do), a DOI, or words from a record.";
    if (waiting) return "Searching…";
    return hits.length === 0
      ? "Nothing matches. Try a part of the id, the start of the hash, or fewer words."
      : "↑ ↓ to choose, Enter to open, Esc to close.";
  };
  return (
    <Dialog class="search" label="Search" onClose={onClose}>
      <div class="row">
        <Icon name="search" />
        <input
          class="grow"
          role="combobox"
          aria-label="Search by id, hash, DOI or text"
          aria-controls="hits"
          aria-expanded={hits.length > 0}
          aria-activedescendant={hits[active] && `hit-${active}`}
          placeholder="Search by id, hash, DOI or text"
          spellcheck={false}
          value={text}
          onKeyDown={onKeyDown}
          onInput={(event) => {
            setText(event.currentTarget.value);
            setActive(0);
          }}
        />
        <button type="button" class="quiet" aria-label="Close" onClick={onClose}>
          <Icon name="close" />
        </button>
      </div>
      {failure && <Problem failure={failure} />}
      <ul id="hits" role="listbox" aria-label="Matches">
        {hits.map((hit, i) => (
          <li key={i} id={`hit-${i}`} class="row" role="option" aria-selected={i === active} onClick={() => open(hit)}>
            <span class="mono grow clip">
              <Text value={hit.id} />
            </span>
            <span class="muted clip">
              <Text value={hit.description} />
            </span>
            <Status of={hit.verdict} />
          </li>
        ))}
      </ul>
      <p class="muted" role="status">
        {hint()}
      </p>
    </Dialog>
  );
}
