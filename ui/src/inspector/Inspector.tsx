import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Subject } from "../backend/types";
import { Icon } from "../parts/Icon";
import { BundlePanel } from "./BundlePanel";
import { Notes } from "./Notes";
import { RecordPanel } from "./RecordPanel";

const PANELS = { record: RecordPanel, bundle: BundlePanel };

export function Inspector({ subject, onClose }: { subject: Subject; onClose: () => void }): VNode {
  const pane = useRef<HTMLElement>(null);
  useEffect(() => pane.current?.focus(), [subject]);
  const Panel = PANELS[subject.kind];
  // The key keeps one record's checks from ever standing under another's name.
  return (
    <aside key={JSON.stringify(subject)} ref={pane} class="inspector" aria-label="Inspector" tabIndex={-1}>
      <button type="button" class="quiet dismiss" aria-label="Close the inspector" title="Esc" onClick={onClose}>
        <Icon name="close" />
      </button>
      <Panel subject={subject} />
      <Notes subject={subject} />
    </aside>
  );
}
