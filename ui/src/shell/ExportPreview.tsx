import type { VNode } from "preact";
import type { ExportPreview, PageShape } from "../backend/types";
import type { Answer } from "../backend/useAnswer";
import { Await } from "../parts/States";
import { Text } from "../parts/Text";
import { count } from "../text/format";

/** Page one as it will be, and what the file will disclose. */
export function Preview({ answer }: { answer: Answer<ExportPreview> }): VNode {
  return (
    <section class="export-preview" aria-label="Preview" aria-busy={answer.waiting}>
      <Await answer={answer.waiting ? { ...answer, failure: undefined } : answer}>
        {({ size, first_page, pages, verdict, disclosed }) => (
          <>
            <svg viewBox={`0 0 ${size[0]} ${size[1]}`} role="img" aria-label={`Page one. The verdict is ${verdict}.`}>
              {first_page.map(draw)}
            </svg>
            <p class="muted">{answer.waiting ? "Verifying that scope…" : `Page 1 of ${count(pages, "page")}, unsigned`}</p>
            <h3>Whoever gets the file can read</h3>
            <ul class="disclosed">
              {disclosed.map((sentence) => (
                <li key={sentence}>
                  <Text value={sentence} />
                </li>
              ))}
            </ul>
          </>
        )}
      </Await>
    </section>
  );
}

function draw(shape: PageShape, key: number): VNode {
  if (shape.kind === "text") {
    const { x, y, width, size, bold, mono, colour, text } = shape;
    // The page's fonts are not the window's, so each run is fitted to the width that it has on paper.
    const fit = { textLength: width, lengthAdjust: "spacingAndGlyphs" };
    return (
      <text key={key} {...{ x, y, ...fit }} font-size={size} font-weight={bold ? 700 : 400} fill={colour} class={mono ? "fixed" : undefined}>
        {text}
      </text>
    );
  }
  const points = shape.points.join(" ");
  if (shape.width === null) return <polygon key={key} points={points} fill={shape.colour} />;
  return <polyline key={key} points={points} fill="none" stroke={shape.colour} stroke-width={shape.width} />;
}
