import type { VNode } from "preact";
import { visible } from "../text/visible";

type Props<Value> = {
  id: string;
  name: string;
  value?: Value;
  options: [Value, string][];
  onChange: (value?: Value) => void;
};

/** One part of a filter, which may be left open. */
export function Choice<Value>({ id, name, value, options, onChange }: Props<Value>): VNode {
  return (
    <select
      id={id}
      aria-label={`Filter by ${name}`}
      value={options.findIndex(([option]) => option === value)}
      onChange={(event) => onChange(options[Number(event.currentTarget.value)]?.[0])}
    >
      <option value={-1}>Any {name}</option>
      {options.map(([, label], i) => (
        <option key={i} value={i}>
          {visible(label)}
        </option>
      ))}
    </select>
  );
}
