import type { Realm } from '../provider.js';

/** A phone's keyboard puts a space after a word. It counts only if the user's name has it too. */
export async function typedName({ users, sandbox }: Realm, typed: string): Promise<string> {
  return typed === typed.trim() || (await users.named(sandbox, typed)) ? typed : typed.trim();
}
