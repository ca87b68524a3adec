// `log_path`: what a run shows, with the time of each entry, and with no colour or live line.
import { openSync, writeSync } from 'node:fs';
import { userInfo } from 'node:os';
import { messageOf } from '../errors/error';
import { Screen } from '../report/screen';
import { createStyle } from '../report/style';

const WIDTH = 79;

/** As in Ansible, a log that cannot be written is a warning. A new one is private, since it may hold diffs. */
export function openLog(path: string, warn: (message: string) => void): Screen | undefined {
  const complain = (error: unknown): undefined => void warn(`could not write the log ${path}: ${messageOf(error)}`);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'a', 0o600);
  } catch (error) {
    return complain(error);
  }
  const origin = `p=${process.pid} u=${userName()} n=ansible`;
  const write = (text: string): void => {
    try {
      if (descriptor !== undefined)
        writeSync(descriptor, `${timeText()} ${origin} | ${text.replace(/^\n+/, '') || '\n'}`);
    } catch (error) {
      descriptor = complain(error);
    }
  };
  return new Screen({ out: write, err: write }, createStyle(false), createStyle(false), WIDTH);
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run with a user id that has no name.
    return String(process.getuid?.());
  }
}

function timeText(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, -1).replace('T', ' ').replace('.', ',');
}
