import type { VNode } from "preact";
import { Icon } from "../parts/Icon";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { count, period } from "../text/format";
import { useWorkspace } from "./context";

export function TitleBar({ onSearch, onExport }: { onSearch: () => void; onExport: () => void }): VNode {
  const { sources, from, to, practice, verdict } = useWorkspace().overview;
  return (
    <header class="title-bar">
      <span class="brand">
        <Icon name="scales" /> Assayer
      </span>
      <div class="title grow">
        <h1>
          <Text value={sources[0]?.id ?? "No readable source"} />
        </h1>
        {sources.length > 1 && <span class="muted">and {count(sources.length - 1, "more source")}</span>}
        <span class="muted period">{period(from, to)}</span>
        <Status of={verdict} pill />
        {practice && (
          <span class="practice" title="The trust folder marks this as an exercise. It proves nothing about anyone.">
            Practice data
          </span>
        )}
      </div>
      <button type="button" id="search" class="search-button" onClick={onSearch}>
        <Icon name="search" />
        <span class="grow">Search by id or DOI</span>
        <kbd>Ctrl K</kbd>
      </button>
      <span class="status muted" title="Verifying uses no network, only the evidence and your trust folder.">
        <Icon name="shield" /> Offline
      </span>
      <button type="button" id="export" class="primary" title="Ctrl E" onClick={onExport}>
        <Icon name="export" /> Export
      </button>
    </header>
  );
}
