import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { storageKey } from '../address.js';
import type { Overview } from '../admin-types.js';
import { Notice } from '../parts/notice.js';

const KEY = storageKey('recording');

/** A server that has started again knows nothing of what it was recording, so the browser remembers that it was. */
export function LostRecording({
  folder: { isRecording, hasRecorded, stubsToReview },
}: {
  folder: Overview;
}): VNode | null {
  const [isLost, setLost] = useState(false);
  const isUnderWay = isRecording || stubsToReview > 0;
  useLayoutEffect(() => {
    setLost(!isUnderWay && !hasRecorded && localStorage.getItem(KEY) !== null);
    if (hasRecorded && isUnderWay) localStorage.setItem(KEY, '');
    else if (hasRecorded || isUnderWay) localStorage.removeItem(KEY);
  }, [isUnderWay, hasRecorded]);
  const dismiss = (): void => {
    localStorage.removeItem(KEY);
    setLost(false);
  };
  if (!isLost) return null;
  return (
    <Notice kind="warning">
      The server or this sandbox has started again. What was being recorded, and not yet in mappings/, is lost.{' '}
      <button type="button" onClick={dismiss}>
        Dismiss
      </button>
    </Notice>
  );
}
