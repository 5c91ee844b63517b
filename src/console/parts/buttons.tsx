import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

/** The clipboard API exists only on HTTPS and localhost, and a shared mock is often neither. */
function copyBySelection(text: string): void {
  const field = document.body.appendChild(document.createElement('textarea'));
  field.value = text;
  field.select();
  document.execCommand('copy');
  field.remove();
}

export function CopyButton({ text, label = 'Copy' }: { text: string; label?: string }): VNode {
  const [copied, setCopied] = useState<string>();
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      copyBySelection(text);
    }
    setCopied(text);
  };
  return (
    <button type="button" onClick={copy} onBlur={(): void => setCopied(undefined)}>
      {copied === text ? 'Copied' : label}
    </button>
  );
}

interface ConfirmProps {
  readonly label: string;
  readonly question: string;
  readonly class?: string;
  onConfirm(): void;
}

/** The first press asks, and the second acts. A double click or a held key is one press. */
export function ConfirmButton({ label, question, class: look = '', onConfirm }: ConfirmProps): VNode {
  const [asking, setAsking] = useState(false);
  const press = ({ detail }: MouseEvent): void => {
    if (detail > 1) return;
    if (asking) onConfirm();
    setAsking(!asking);
  };
  return (
    <button
      type="button"
      class={asking ? `${look} danger` : look}
      onClick={press}
      onKeyDown={(event): void => (event.repeat && event.key === 'Enter' ? event.preventDefault() : undefined)}
      onBlur={(): void => setAsking(false)}
    >
      {asking ? question : label}
    </button>
  );
}
