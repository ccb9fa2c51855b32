import type { VNode } from "preact";
import type { BundleSpan } from "../../backend/types";
import { Icon } from "../../parts/Icon";
import { STATES } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { useWorkspace } from "../../shell/context";
import { clamp } from "../../parts/scrolling";
import { visible } from "../../text/visible";

export const ASPECTS = { verdict: "Bundle", archive: "DOI", anchor: "Anchor" };

/** A span has room for its words once it takes up this share of the axis. */
const ROOM_FOR_WORDS = 1 / 8;

type Props = { span: BundleSpan; aspect: keyof typeof ASPECTS; columns: number };

/** One respect of the bundles that start in a column. */
export function Witness({ span, aspect, columns }: Props): VNode {
  const { inspect } = useWorkspace();
  const { verdict, subject, note } = span[aspect];
  const { tone, word } = STATES[verdict];
  const start = clamp(span.start, 0, columns - 1);
  const end = clamp(span.end, start + 1, columns);
  const roomy = (end - start) / columns >= ROOM_FOR_WORDS;
  const label = `${ASPECTS[aspect]}: ${word}. ${visible(note)}${span.count > 1 ? ` (the gravest of ${span.count})` : ""}`;
  return (
    <button
      type="button"
      class={`span ${tone}${roomy ? " roomy" : ""}`}
      style={{ gridColumn: `${start + 1} / ${end + 1}` }}
      data-column={start}
      tabIndex={-1}
      title={label}
      aria-label={label}
      onClick={() => inspect(subject)}
    >
      {(roomy || verdict !== "verified") && <Icon name={tone} />}
      {roomy && (
        <span class="clip">
          <Text value={note} />
        </span>
      )}
    </button>
  );
}
