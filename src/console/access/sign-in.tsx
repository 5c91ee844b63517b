import type { VNode } from 'preact';
import { admin, storeToken } from '../admin-api.js';
import { ErrorNotice } from '../parts/notice.js';
import { useAction } from '../remote.js';

export function SignIn({ onDone }: { onDone(): void }): VNode {
  const signIn = useAction(async (form: HTMLFormElement) => {
    const { token } = await admin<{ token: string }>('POST', 'csv/login', Object.fromEntries(new FormData(form)));
    storeToken(token);
    onDone();
  });
  const submit = (event: Event): void => {
    event.preventDefault();
    signIn.start(event.currentTarget as HTMLFormElement);
  };
  return (
    <form class="sheet sign-in" onSubmit={submit}>
      <h1>Sign in</h1>
      <label>
        User name
        <input type="text" name="username" autocomplete="username" autocapitalize="none" required />
      </label>
      <label>
        Password
        <input type="password" name="password" autocomplete="current-password" required />
      </label>
      <ErrorNotice error={signIn.error} />
      <button type="submit" class="primary" aria-disabled={signIn.busy}>
        Sign in
      </button>
    </form>
  );
}
