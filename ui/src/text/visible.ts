// Evidence text can hold characters that draw nothing, or that reorder their neighbours. They are shown by number.

const UNSEEN = /([\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}])/u;

export type Piece = { text: string; unseen: boolean };

/** Splits text into ordinary runs and the names, such as `U+202E`, of characters that would not be seen. */
export function pieces(text: string): Piece[] {
  return text
    .split(UNSEEN)
    .map((part, i) => (i % 2 === 0 ? { text: part, unseen: false } : { text: codePoint(part), unseen: true }))
    .filter((piece) => piece.text !== "");
}

/** The same as one string, for tooltips and options, which cannot hold elements. */
export function visible(text: string): string {
  return pieces(text)
    .map((piece) => (piece.unseen ? `⟨${piece.text}⟩` : piece.text))
    .join("");
}

function codePoint(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
}
