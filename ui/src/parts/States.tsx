import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Failure, FailureCode } from "../backend/types";
import type { Answer } from "../backend/useAnswer";
import { sentence } from "../text/format";
import { Icon } from "./Icon";
import { Text } from "./Text";

const HEADINGS: Record<FailureCode, string> = {
  cancelled: "Cancelled",
  examination: "The evidence could not be examined",
  case: "That could not be done",
  table: "The list was not saved",
  transfer: "That could not be done",
  demo: "The demo could not be prepared",
  unavailable: "This cannot be shown",
  token: "The token could not be used",
  file_exists: "That file already exists",
  export: "The Proof-Point was not written",
  internal: "Assayer met an internal error. Try again, or restart it",
};

export function Problem({ failure }: { failure: Failure }): VNode {
  const ref = useRef<HTMLDivElement>(null);
  // In a long dialog it would appear below the fold.
  useEffect(() => {
    if (ref.current?.closest("dialog")) ref.current.scrollIntoView({ block: "nearest" });
  }, [failure.message]);
  return (
    <div ref={ref} class="problem" role="alert" data-code={failure.code}>
      <Icon name="note" />
      <div>
        <strong>{HEADINGS[failure.code]}</strong>
        <p>
          <Text value={sentence(failure.message)} />
        </p>
      </div>
    </div>
  );
}

export function Empty({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

/** Draws an answer once it is here, and until then says that it is coming or why it is not. */
export function Await<Value>(props: { answer: Answer<Value>; children: (value: Value) => ComponentChildren }): VNode {
  const { value, failure } = props.answer;
  if (failure) return <Problem failure={failure} />;
  if (value !== undefined) return <>{props.children(value)}</>;
  return (
    <p class="loading" role="status">
      Loading…
    </p>
  );
}
