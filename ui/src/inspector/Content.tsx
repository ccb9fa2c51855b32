import type { VNode } from "preact";
import { backend } from "../backend";
import type { CanonicalText, Subject } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Await } from "../parts/States";
import { Text } from "../parts/Text";
import { count } from "../text/format";

/** A record or a bundle as it stands in the evidence, with only its spacing changed. */
export function Content({ subject }: { subject: Subject }): VNode {
  const answer = useAnswer(backend.content, subject);
  return (
    <Await answer={answer}>
      {({ lines, cut }) => (
        <>
          {lines.length === 0 && <p class="muted">There is no text to show. See its checks.</p>}
          <pre class="content mono" hidden={lines.length === 0}>
            {lines.map((line, i) => (
              <div key={i}>
                <Text value={line} />
              </div>
            ))}
          </pre>
          {cut && <p class="muted">It is too long to show whole. Open its file to read the rest.</p>}
        </>
      )}
    </Await>
  );
}

/** The exact bytes that were hashed or signed. */
export function Canonical({ texts }: { texts: CanonicalText[] }): VNode {
  if (texts.length === 0) {
    return (
      <p class="muted">
        There is no canonical text: the record is sealed in a binary form, or by a recipe that is not known. See its
        checks and its content.
      </p>
    );
  }
  return (
    <>
      {texts.map(({ title, text, bytes, cut }) => (
        <section key={title} class="canonical">
          <h3>{title}</h3>
          <pre class="content mono">
            <Text value={text} />
          </pre>
          <p class="muted small">
            {count(bytes, "byte")} of UTF-8{cut ? "; only the start is shown." : "."}
          </p>
        </section>
      ))}
    </>
  );
}
