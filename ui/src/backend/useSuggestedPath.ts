import { useState } from "preact/hooks";
import { backend } from ".";
import { useAnswer } from "./useAnswer";

/** A field's path: a file of this name in a fitting folder, until the user gives another. */
export function useSuggestedPath(name: string): [string, (path: string) => void] {
  const suggested = useAnswer(backend.suggestPath, name);
  const [typed, setTyped] = useState<string | null>(null);
  return [typed ?? suggested.value ?? "", setTyped];
}
