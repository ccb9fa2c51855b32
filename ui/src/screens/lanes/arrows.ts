// The arrow keys among a figure's tracks, whose buttons each carry their column.

export function columnOf(element: Element | null): number | null {
  return element instanceof HTMLElement && element.dataset.column ? Number(element.dataset.column) : null;
}

/** The button of a track that is closest to a column. */
export function nearest(track: Element | undefined, column: number): HTMLElement | undefined {
  const distance = (button: Element): number => Math.abs((columnOf(button) ?? 0) - column);
  return [...(track?.querySelectorAll("button") ?? [])].toSorted((a, b) => distance(a) - distance(b))[0];
}

function tracksOf(figure: Element): Element[] {
  return [...figure.querySelectorAll(".track")].filter((track) => track.querySelector("button"));
}

export function moveByArrows(event: KeyboardEvent): void {
  if (!/^(Arrow|Home$|End$)/.test(event.key) || event.shiftKey) return;
  const [figure, from] = [event.currentTarget as Element, event.target as Element];
  const tracks = tracksOf(figure);
  const row = tracks.findIndex((track) => track.contains(from));
  const column = columnOf(from) ?? 0;
  const targets: Record<string, Element | null | undefined> = {
    ArrowLeft: from.previousElementSibling,
    ArrowRight: from.nextElementSibling,
    ArrowUp: nearest(tracks[row - 1], column),
    ArrowDown: nearest(tracks[row + 1], column),
    Home: tracks[row]?.firstElementChild,
    End: tracks[row]?.lastElementChild,
  };
  const target = row < 0 ? nearest(tracks[0], 0) : targets[event.key];
  event.preventDefault();
  if (target instanceof HTMLElement) target.focus();
}
