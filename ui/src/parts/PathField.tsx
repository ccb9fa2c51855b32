import type { VNode } from "preact";
import { backend } from "../backend";
import type { Purpose } from "../backend/types";

type Props = {
  id: string;
  value: string;
  purpose: Purpose;
  placeholder?: string;
  required?: boolean;
  onChange: (path: string) => void;
};

/** A path that can be typed, pasted or chosen in the system's dialog. */
export function PathField({ id, value, purpose, placeholder, required, onChange }: Props): VNode {
  const browse = async (): Promise<void> => {
    const [path] = await backend.browse(purpose);
    if (path !== undefined) onChange(path);
  };
  return (
    <div class="row">
      <input
        id={id}
        class="grow"
        name={id}
        required={required}
        value={value}
        placeholder={placeholder}
        spellcheck={false}
        autocomplete="off"
        onInput={(event) => onChange(event.currentTarget.value)}
      />
      <button type="button" onClick={browse}>
        Browse…
      </button>
    </div>
  );
}
