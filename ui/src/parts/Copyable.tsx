import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { shortHash } from "../text/format";
import { visible } from "../text/visible";
import { Text } from "./Text";

/** A hash or an id in a monospaced face. One click copies all of it. */
export function Copyable({ value, whole, shown }: { value: string; whole?: boolean; shown?: string }): VNode {
  const [outcome, setOutcome] = useState<string | null>(null);
  useEffect(() => {
    const timer = outcome === null ? undefined : setTimeout(() => setOutcome(null), 1400);
    return () => clearTimeout(timer);
  }, [outcome]);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(value);
      setOutcome("Copied");
    } catch {
      setOutcome("Could not copy");
    }
  };
  return (
    <button type="button" class="copyable mono" title={`${visible(value)}\nClick to copy`} onClick={copy}>
      <Text value={shown ?? (whole ? value : shortHash(value))} />
      <span class="copy-outcome" role="status">
        {outcome}
      </span>
    </button>
  );
}
