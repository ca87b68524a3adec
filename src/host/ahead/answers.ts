// What one server said about the paths and accounts of tasks whose turn has not come.
import type { Account, Inspection, InspectOptions } from '../host';
import { hasDetails, largestContent } from '../inspection';
import { parseAccount, parseInspection } from '../shell/parse';
import type { Reply } from '../shell/reply';

type AccountKind = 'user' | 'group';

export interface AccountLook {
  readonly kind: AccountKind;
  readonly name: string;
}

/** A question that a task is expected to ask. */
export type Look = { readonly path: string; readonly options?: InspectOptions } | AccountLook;

export interface PathAnswer {
  readonly asked: InspectOptions;
  readonly reply: Reply;
}

export class Answers {
  readonly paths = new Map<string, PathAnswer>();
  readonly accounts = { user: new Map<string, Reply>(), group: new Map<string, Reply>() };

  /** What `inspect` would have given, if enough was asked. */
  inspection(path: string, wanted: InspectOptions): Inspection | undefined {
    const answer = this.paths.get(path);
    if (!answer || !hasDetails(answer.asked, wanted)) return undefined;
    const found = parseInspection(answer.reply, wanted);
    const { content, checksums, access, flags, mime, ...rest } = found;
    const isFile = found.target?.type === 'file';
    const wantsContent = isFile && (wanted.content || found.target.size <= largestContent(wanted));
    if (wantsContent && !content) return undefined;
    if (isFile && wanted.checksums?.some((name) => !checksums?.[name])) return undefined;
    return {
      ...rest,
      ...(wantsContent && { content }),
      ...(checksums && { checksums }),
      ...(wanted.access && access && { access }),
      ...(wanted.flags && flags && { flags }),
      ...(wanted.mime && mime && { mime }),
    };
  }

  /** Nothing if it was not asked about. That there is no such account is an answer. */
  account(kind: AccountKind, name: string): { readonly found?: Account } | undefined {
    const reply = this.accounts[kind].get(name);
    return reply && { found: parseAccount(reply.line('account'), kind) };
  }
}

/** One question that answers both. */
export function merged(first: InspectOptions, second: InspectOptions): InspectOptions {
  return {
    contentUpTo: Math.max(largestContent(first), largestContent(second)),
    checksums: [...new Set([...(first.checksums ?? []), ...(second.checksums ?? [])])],
    access: first.access || second.access,
    flags: first.flags || second.flags,
    mime: first.mime || second.mime,
  };
}
