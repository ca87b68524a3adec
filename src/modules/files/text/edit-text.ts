// Runs a pure text edit on a file: encodings, line endings, diffs, and warnings about edits that will misbehave.
import { PatternError } from '../../../python/re/pattern';
import { textToBytes } from '../../../python/surrogates';
import { NOT_IDEMPOTENT } from '../../context';
import type { Diff, ModuleContext, OptionTable } from '../../module';
import { ATTRIBUTES_CHANGED } from '../common/attributes';
import { type Decision, type Edited, editFile } from '../common/edit';
import type { WriteArgs } from '../common/options';
import { codecFor } from './encodings';
import type { EditedText } from './line';
import { type Newline, hasMixedEndings, toUnix, withEndings } from './lines';

const MARK_IN_PATTERN = /\ufeff|\\ufeff|\\xef\\xbb\\xbf/i;
/** A trial run on the edit's own output takes another copy of the text. */
const LONGEST_TRIED_AGAIN = 64 * 1024 * 1024;
const NEWLINE_ADVICE = 'Set newline: keep to edit it with its own endings.';

export const textOptions = {
  encoding: { type: 'str', summary: "The file's encoding. By default UTF-8, or what its byte order mark says." },
  newline: {
    type: 'str',
    choices: ['keep', 'unix', 'windows'],
    summary: "Hide CRs from patterns, and write the file's own line endings or the named ones.",
  },
} as const satisfies OptionTable;

export interface TextEdit<Outcome extends EditedText> {
  readonly path: string;
  readonly args: WriteArgs & { readonly encoding?: string; readonly newline?: Newline };
  /** Pure. It is also run on its own output, to see whether it settles. */
  edit(text: string): Outcome;
  /** What a missing file means: edit it as an empty one, make it even if it stays empty, or leave it. May throw. */
  whenMissing(): 'edit' | 'create' | 'leave';
  /** Why a second run would change the file again. */
  whyUnsettled(): string;
  skipsAttributes?(outcome: Outcome): boolean;
  /** A pattern that names the byte order mark gets to see it. */
  readonly pattern?: string;
  readonly marker?: string;
}

export interface TextDecision<Outcome> extends Decision {
  /** Absent when a missing file was left. */
  readonly outcome?: Outcome;
  readonly before: string;
  readonly after: string;
}

export interface EditedTextFile<Outcome> extends Edited<TextDecision<Outcome>> {
  /** The edit's message, and Ansible's words for a change of attributes. */
  message(ofContent?: string): string;
}

export async function editTextFile<Outcome extends EditedText>(
  context: ModuleContext,
  request: TextEdit<Outcome>,
): Promise<EditedTextFile<Outcome>> {
  const edited = await editFile(context, {
    ...request,
    attributesOnLink: true,
    decide: (bytes) => decide(request, bytes),
  });
  if (edited.decision.outcome) {
    try {
      warnAbout(context, request, edited.decision);
    } catch (error) {
      // The edit itself is done; only a trial run on other text was stopped.
      if (!(error instanceof PatternError)) throw error;
    }
  }
  return {
    ...edited,
    message: (ofContent = edited.contentChanged ? edited.decision.outcome?.message : '') =>
      [ofContent, edited.attributes?.changed ? ATTRIBUTES_CHANGED : ''].filter(Boolean).join(' and '),
  };
}

/** Ansible 2.20 hides CRs from patterns. It also turns the whole file to LF, which would change lines that nobody edited. */
export function withVersionsNewline<Args extends { readonly newline?: Newline }>(
  context: ModuleContext,
  args: Args,
): Args {
  return context.templar.semantics.linesIgnoreCarriageReturns ? { ...args, newline: args.newline ?? 'keep' } : args;
}

/** The pair of diffs that lineinfile and blockinfile give. The texts are filled in only when a diff is wanted. */
export function contentAndAttributeDiffs(
  context: ModuleContext,
  path: string,
  edited: Edited<TextDecision<unknown>>,
): Diff | Diff[] {
  const headers = (what: string): Diff => ({ before_header: `${path} (${what})`, after_header: `${path} (${what})` });
  const { before, after } = context.diff ? edited.decision : { before: '', after: '' };
  const content = { before, after, ...headers('content') };
  const plan = edited.attributes;
  if (!plan) return content;
  return [content, { ...(plan.changed && { before: plan.before, after: plan.after }), ...headers('file attributes') }];
}

function decide<Outcome extends EditedText>(request: TextEdit<Outcome>, bytes?: Buffer): TextDecision<Outcome> {
  const missing = bytes ? undefined : request.whenMissing();
  if (missing === 'leave') return { before: '', after: '' };
  const stored = bytes ?? Buffer.alloc(0);
  const codec = codecFor(stored, request.args.encoding);
  const hiddenMark = MARK_IN_PATTERN.test(request.pattern ?? '') ? Buffer.alloc(0) : codec.mark;
  const before = codec.decode(stored.subarray(hiddenMark.length));
  const { outcome, after } = applyEdit(request, before);
  const isPlainUtf8 = codec.encode === textToBytes && !request.args.newline;
  let content: Buffer | undefined;
  if (outcome.bytePieces && isPlainUtf8) content = joinBytes([hiddenMark.toString('latin1'), ...outcome.bytePieces]);
  else if (after !== before || missing === 'create') content = withMark(hiddenMark, codec.encode(after));
  return { outcome, before, after, content, skipAttributes: request.skipsAttributes?.(outcome) };
}

function joinBytes(pieces: readonly string[]): Buffer {
  const bytes = Buffer.alloc(pieces.reduce((size, piece) => size + piece.length, 0));
  let written = 0;
  for (const piece of pieces) written += bytes.write(piece, written, 'latin1');
  return bytes;
}

function withMark(mark: Buffer, bytes: Buffer): Buffer {
  return mark.length === 0 ? bytes : Buffer.concat([mark, bytes]);
}

function applyEdit<Outcome extends EditedText>(
  request: TextEdit<Outcome>,
  before: string,
): { outcome: Outcome; after: string } {
  const { newline } = request.args;
  const seen = newline ? toUnix(before) : before;
  const outcome = request.edit(seen);
  if (!newline) return { outcome, after: outcome.text };
  const edited = toUnix(outcome.text);
  return { outcome, after: outcome.text === seen || edited === seen ? before : withEndings(edited, newline, before) };
}

function warnAbout(
  context: ModuleContext,
  request: TextEdit<EditedText>,
  { before, after }: TextDecision<unknown>,
): void {
  const { path } = request;
  if (after.length > LONGEST_TRIED_AGAIN) return;
  if (after !== before && applyEdit(request, after).after !== after) {
    const problem = `This edit is not idempotent, and will change ${path} again on the next run`;
    context.warn(`${problem}: ${request.whyUnsettled()}`, NOT_IDEMPOTENT);
  }
  if (request.args.newline || !before.includes('\r\n')) return;
  if (toUnix(request.edit(toUnix(before)).text) !== toUnix(after)) {
    const problem = `${path} has CRLF line endings, and the CR kept a pattern or marker from matching`;
    context.warn(`${problem}. ${NEWLINE_ADVICE}`, 'line endings');
  } else if (hasMixedEndings(after) && !hasMixedEndings(before)) {
    const problem = `${path} had CRLF line endings, and this edit leaves them mixed with LF`;
    context.warn(`${problem}. ${NEWLINE_ADVICE}`, 'line endings');
  }
}
