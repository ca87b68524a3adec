// The public API. Programs rely on these names in every later release, so test/api/surface.test.ts pins them.
export { connect, type ConnectOptions, type Connection } from './api/connect';
export { defineModule, type Module, type ModuleContext, type PlainArgs } from './api/define-module';
export { editBlock, editLine, replaceText, type TextEdit } from './api/edits';
export { runPlaybook, type PlaybookOptions } from './api/playbook';
export type { Arguments, CallResult } from './api/types';
export type { ErrorCode } from './errors/codes';
export { TsibleError } from './errors/error';
export type { Change, Command, CommandResult, FileInfo, Host, Inspection } from './host/host';
export type { ModuleResult, OptionTable } from './modules/module';
export type { PlainEvent as RunEvent, PlainRecap as Recap } from './report/plain-events';
