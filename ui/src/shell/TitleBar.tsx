import type { VNode } from "preact";
import { Icon } from "../parts/Icon";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { count, period } from "../text/format";
import { visible } from "../text/visible";
import { useCase } from "./context";
import { OfflineSwitch } from "./OfflineSwitch";

export function TitleBar({ onSearch, onExport }: { onSearch: () => void; onExport: () => void }): VNode {
  const { name, path, temporary, stale, overview } = useCase().openCase;
  const sources = overview?.sources ?? [];
  return (
    <header class="title-bar">
      <span class="brand">
        <Icon name="scales" /> Assayer
      </span>
      <div class="title grow">
        <h1 title={temporary ? "Not saved: it goes when the window closes" : visible(path)}>
          <Text value={temporary ? "Temporary case" : name} />
        </h1>
        {overview && (
          <span class="muted period">
            {sources.length === 1 ? <Text value={sources[0]?.id ?? ""} /> : count(sources.length, "source")}
            {overview.from && `, ${period(overview.from, overview.to)}`}
          </span>
        )}
        {overview && !stale ? (
          <Status of={overview.verdict} pill />
        ) : (
          <Status of="not_run" label={overview ? "Out of date" : "Not verified"} pill />
        )}
        {overview?.practice && (
          <span class="practice" title="The trust folder marks this as an exercise. It proves nothing about anyone.">
            Practice data
          </span>
        )}
      </div>
      <button type="button" id="search" class="search-button" disabled={!overview} onClick={onSearch}>
        <Icon name="search" />
        <span class="grow">Search ids, hashes, text</span>
        <kbd>Ctrl K</kbd>
      </button>
      <OfflineSwitch />
      <button type="button" id="export" class="primary" title="Ctrl E" disabled={!overview} onClick={onExport}>
        <Icon name="export" /> Export
      </button>
    </header>
  );
}
