import type { VNode } from "preact";
import type { Severity, StepView, Verdict } from "../backend/types";
import { Icon } from "./Icon";

export type State = Verdict | Severity | StepView["standing"];
export type Tone = "good" | "bad" | "open" | "note" | "idle";

export const STATES: Record<State, { tone: Tone; word: string }> = {
  verified: { tone: "good", word: "Verified" },
  passed: { tone: "good", word: "Passed" },
  failed: { tone: "bad", word: "Failed" },
  failure: { tone: "bad", word: "Failure" },
  incomplete: { tone: "open", word: "Incomplete" },
  gap: { tone: "open", word: "Gap" },
  warning: { tone: "note", word: "Warning" },
  not_run: { tone: "idle", word: "Not run" },
};

/** A verdict's colour never stands alone: it always comes with an icon and a word. */
export function Status({ of, label, pill }: { of: State; label?: string; pill?: boolean }): VNode {
  const { tone, word } = STATES[of];
  return (
    <span class={`status ${tone}${pill ? " pill" : ""}`}>
      <Icon name={tone} />
      {label ?? word}
    </span>
  );
}
