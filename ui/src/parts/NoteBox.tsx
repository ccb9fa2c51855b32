import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { asFailure, backend } from "../backend";
import type { Failure, FindingView, NoteStatus } from "../backend/types";
import { useCase } from "../shell/context";
import { instant } from "../text/format";
import { Problem } from "./States";
import { Text } from "./Text";

export const NOTE_STATUSES: [NoteStatus, string][] = [
  ["open", "Open"],
  ["explained", "Explained"],
  ["escalated", "Escalated"],
];

/** The examiner's status and note on one finding. What is typed is saved as soon as the field is left. */
export function NoteBox({ view }: { view: FindingView }): VNode {
  const { refresh } = useCase();
  const [draft, setDraft] = useState<string | null>(null);
  const [failure, setFailure] = useState<Failure | null>(null);
  const field = useRef<HTMLTextAreaElement>(null);
  const button = useRef<HTMLButtonElement>(null);
  // What the case holds, or will once the saves under way are done: `view` lags behind them.
  const savedRef = useRef({ status: view.status, text: view.note, done: Promise.resolve(true) });
  useEffect(() => {
    savedRef.current = { ...savedRef.current, status: view.status, text: view.note };
  }, [view.status, view.note]);

  const save = (change: { status?: NoteStatus; text?: string }): Promise<boolean> => {
    const before = savedRef.current;
    const { status, text } = { ...before, ...change };
    if (status === before.status && text === before.text) return before.done;
    const write = async (): Promise<boolean> => {
      try {
        await backend.setNote(view.key, status, text);
        setFailure(null);
        await refresh();
        return true;
      } catch (error) {
        savedRef.current = { ...before, done: Promise.resolve(true) };
        setFailure(asFailure(error));
        return false;
      }
    };
    savedRef.current = { status, text, done: before.done.then(write) };
    return savedRef.current.done;
  };
  const finish = async (): Promise<void> => {
    if (!(await save({ text: draft ?? view.note }))) return;
    button.current?.focus();
    setDraft(null);
  };

  // A field that is removed while it has the focus gets no blur.
  const leaveRef = useRef<() => void>(null);
  useEffect(() => {
    leaveRef.current = () => draft !== null && void save({ text: draft });
  });
  useEffect(() => () => leaveRef.current?.(), []);

  const editing = draft !== null;
  useEffect(() => {
    if (!editing) return;
    field.current?.focus();
    field.current?.scrollIntoView({ block: "nearest" });
  }, [editing]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== "Escape" && !(event.key === "Enter" && (event.ctrlKey || event.metaKey))) return;
    event.preventDefault();
    event.stopPropagation();
    void finish();
  };
  return (
    <div class="note-box">
      <div class="row wrap">
        <span class="muted" aria-hidden="true">
          Status
        </span>
        <div class="segments" role="group" aria-label="Status">
          {NOTE_STATUSES.map(([status, word]) => (
            <button
              key={status}
              type="button"
              data-status={status}
              aria-pressed={view.status === status}
              onClick={() => save({ status })}
            >
              {word}
            </button>
          ))}
        </div>
        <button
          type="button"
          class="link edit-note"
          ref={button}
          onClick={() => (editing ? finish() : setDraft(view.note))}
        >
          {editing ? "Save the note" : view.note === "" ? "Add a note" : "Edit the note"}
        </button>
      </div>
      {editing ? (
        <textarea
          ref={field}
          rows={3}
          aria-label="Note"
          placeholder="What you asked, and what you were told. A note never changes the verdict."
          value={draft}
          onInput={(event) => setDraft(event.currentTarget.value)}
          onBlur={(event) => save({ text: event.currentTarget.value })}
          onKeyDown={onKeyDown}
        />
      ) : (
        view.note !== "" && (
          <blockquote>
            {view.note.split("\n").map((line, i) => (
              <p key={i}>
                <Text value={line} />
              </p>
            ))}
            {view.noted_at && <p class="muted">Noted {instant(view.noted_at)}</p>}
          </blockquote>
        )
      )}
      {failure && <Problem failure={failure} />}
    </div>
  );
}
