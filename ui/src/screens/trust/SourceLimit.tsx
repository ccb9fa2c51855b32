import type { VNode } from "preact";
import { useCase } from "../../shell/context";
import { visible } from "../../text/visible";

type Props = { value: string | null; onChange: (source: string | null) => void };

/** Whose evidence a signer may sign: a label and its field, for a `.fields` grid. */
export function SourceLimit({ value, onChange }: Props): VNode {
  const known = useCase().openCase.overview?.sources.map((source) => source.id) ?? [];
  const ids = [...new Set([...known, ...(value === null ? [] : [value])])];
  return (
    <>
      <label for="trust-source">Signs for</label>
      <select
        id="trust-source"
        value={value === null ? -1 : ids.indexOf(value)}
        onChange={(event) => onChange(ids[Number(event.currentTarget.value)] ?? null)}
      >
        <option value={-1}>Any source</option>
        {ids.map((id, i) => (
          <option key={id} value={i}>
            Only {visible(id)}
          </option>
        ))}
      </select>
    </>
  );
}
