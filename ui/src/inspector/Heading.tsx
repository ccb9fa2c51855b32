import type { VNode } from "preact";
import type { Verdict } from "../backend/types";
import { Copyable } from "../parts/Copyable";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";

export function Heading({ kind, id, verdict }: { kind: string; id: string; verdict: Verdict }): VNode {
  return (
    <header>
      <div class="row wrap">
        <h2>
          <Text value={kind} />
        </h2>
        <Status of={verdict} pill />
      </div>
      <Copyable value={id} whole />
    </header>
  );
}
