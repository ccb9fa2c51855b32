// What Routing, Lineage, Trading and the inspector's pictures share.

import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Page, Protocol, Subject } from "../backend/types";
import type { Answer } from "../backend/useAnswer";
import { useWorkspace } from "../shell/context";
import { number } from "../text/format";
import { visible } from "../text/visible";
import { Await } from "./States";
import { Status } from "./Status";
import { Text } from "./Text";

/** The record that the screen was asked to show, if any. */
export function useShown(): Subject | null {
  const { place } = useWorkspace();
  return ("subject" in place && place.subject) || null;
}

/** The source on show, and the control that names it and chooses among those of its protocol. */
export function useSource(protocol: Protocol): [number, VNode] {
  const { overview, place, go } = useWorkspace();
  const sources = overview.sources.map((source, index) => ({ ...source, index })).filter((s) => s.kind === protocol);
  const [chosen, setChosen] = useState<number | null>(null);
  const wanted = useShown()?.source ?? chosen;
  const source = sources.find(({ index }) => index === wanted) ?? sources[0];
  const choose = (index: number): void => {
    setChosen(index);
    go({ screen: place.screen });
  };
  const control = (
    <>
      {sources.length > 1 ? (
        <select aria-label="Source" value={source?.index} onChange={(e) => choose(Number(e.currentTarget.value))}>
          {sources.map(({ id, index }) => (
            <option key={index} value={index}>
              {visible(id)}
            </option>
          ))}
        </select>
      ) : (
        <span class="muted clip">
          <Text value={source?.id ?? ""} />
        </span>
      )}
      {source && <Status of={source.verdict} pill />}
    </>
  );
  return [source?.index ?? 0, control];
}

type TabsProps<Name extends string> = {
  tabs: Partial<Record<Name, string>>;
  current: Name | null;
  onPick: (name: Name) => void;
};

export function Tabs<Name extends string>({ tabs, current, onPick }: TabsProps<Name>): VNode {
  return (
    <div class="segments" role="group" aria-label="Show">
      {(Object.keys(tabs) as Name[]).map((name) => (
        <button key={name} type="button" id={name} aria-pressed={name === current} onClick={() => onPick(name)}>
          {tabs[name]}
        </button>
      ))}
    </div>
  );
}

/** Like `Await`, for an answer that first has to read every record of a source. */
export function AwaitReading<Value>(props: {
  answer: Answer<Value>;
  what: string;
  children: (value: Value) => ComponentChildren;
}): VNode {
  if (props.answer.failure || props.answer.value !== undefined) return <Await {...props} />;
  return (
    <p class="loading" role="status">
      Reading every {props.what}, once for this case. You can use the other screens meanwhile.
    </p>
  );
}

/** Says so when a list is not whole. */
export function Cut({ page, of }: { page: Page<unknown>; of: string }): VNode | null {
  if (page.rows.length >= page.total) return null;
  return (
    <p class="muted small">
      {number(page.rows.length)} of {number(page.total)} {of} are shown.
    </p>
  );
}

/** What a record's failures and gaps say. */
export function Faults({ messages }: { messages: string[] }): VNode | null {
  if (messages.length === 0) return null;
  return (
    <ul class="fault-list">
      {messages.map((message, i) => (
        <li key={i}>
          <Text value={message} />
        </li>
      ))}
    </ul>
  );
}
