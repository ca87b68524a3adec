// JSON, YAML and base64.
import { TsibleError } from '../../errors/error';
import { PyBytes } from '../../python/bytes';
import { decodeText, encodeText } from '../../python/codecs';
import { type Bound, needText, optionalInt, optionalText } from '../../python/functions';
import { dumpJson, type JsonOptions, parseJson } from '../../python/json';
import { unpack } from '../../python/protocols';
import { pyStr, typeName } from '../../python/repr';
import { bytesToText } from '../../python/surrogates';
import { Float, type Value } from '../../python/values';
import { dumpYaml, type DumpOptions } from '../../yaml/dump';
import { loadYamlDocuments } from '../../yaml/load';
import { type Plugin, plugin, takingUndefined } from '../plugin';
import { TemplateError } from '../templar';
import { withVaults } from '../vault-slots';
import { flag, oneOf } from './arguments';

const JSON_KEYWORDS = [
  'separators?',
  'ensure_ascii?',
  'allow_nan?',
  'skipkeys?',
  'check_circular?',
  'vault_to_text?',
  'preprocess_unsafe?',
] as const;
const JSON_PARAMETERS = ['indent?', 'sort_keys?', ...JSON_KEYWORDS] as const;
const YAML_PARAMETERS = [
  'indent?',
  'width?',
  'sort_keys?',
  'default_flow_style?',
  'default_style?',
  'explicit_start?',
  'explicit_end?',
  'allow_unicode?',
  'line_break?',
  'canonical?',
  'encoding?',
] as const;

function jsonIndent(indent: Value): number | string | undefined {
  return typeof indent === 'string' ? indent : optionalInt(indent);
}

function jsonWriter(name: string, summary: string, isNice: boolean): Plugin {
  return plugin(name, summary, JSON_PARAMETERS, (value, args, host) => {
    const { indent = isNice ? 4 : null, separators = isNice ? [',', ': '] : null } = args;
    const options: JsonOptions = {
      indent: jsonIndent(indent),
      separators: separators === null ? undefined : (unpack(separators, 2).map(needText) as [string, string]),
      sortKeys: flag(args.sort_keys, isNice),
      sortsAsText: host.semantics.sortsJsonKeysAsText,
      ensureAscii: flag(args.ensure_ascii, true),
      allowNan: flag(args.allow_nan, true),
      skipKeys: flag(args.skipkeys),
      strict: true,
    };
    return host.keepAsText(dumpJson(value, options));
  });
}

function yamlOptions(args: Bound<typeof YAML_PARAMETERS>, isNice: boolean): DumpOptions {
  const { default_flow_style: flow = isNice ? false : null, default_style: style = null } = args;
  return {
    indent: optionalInt(args.indent) ?? (isNice ? 4 : 2),
    width: args.width instanceof Float ? args.width.value : optionalInt(args.width),
    sortKeys: flag(args.sort_keys, true),
    flowStyle: flow === null ? null : flag(flow),
    scalarStyle: style === null ? undefined : oneOf(style, ['', "'", '"', '|', '>'], 'default_style'),
    canonical: flag(args.canonical),
    explicitStart: flag(args.explicit_start),
    explicitEnd: flag(args.explicit_end),
    allowUnicode: flag(args.allow_unicode, true),
  };
}

function yamlWriter(name: string, summary: string, isNice: boolean): Plugin {
  return plugin(name, summary, YAML_PARAMETERS, (value, args, host) => {
    const text = dumpYaml(withVaults(value), yamlOptions(args, isNice));
    return host.keepAsText(text.replaceAll('\n', optionalText(args.line_break) ?? '\n'));
  });
}

function documentsIn(text: string, filter: string): Value[] {
  try {
    return loadYamlDocuments(text.replace(/\r\n?/g, '\n'), {
      file: filter,
      trusted: false,
      secret: true,
      standardTagsOnly: true,
    });
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    const where = error.place ? ` (line ${error.place.line}, column ${error.place.column} of its input)` : '';
    throw new TemplateError(`${filter}: ${error.message}${where}`, { hint: error.hint });
  }
}

/** Python drops what is not base64, but insists on the padding. */
function decodeBase64(text: string): Buffer {
  const kept = text.replace(/[^A-Za-z\d+/=]/g, '');
  const [, digits = '', padding = ''] = /^=*([^=]*)(=*)/.exec(kept)!;
  const spare = digits.length % 4;
  if (spare === 1 || (spare > 0 && spare + padding.length < 4)) throw new TemplateError('b64decode: Incorrect padding');
  return Buffer.from(spare === 0 ? kept.replaceAll('=', '') : digits, 'base64');
}

export function bytesOf(value: Value, encoding?: string): Buffer {
  return value instanceof PyBytes ? value.bytes : encodeText(pyStr(value), encoding);
}

export const SERIALISING_FILTERS = [
  jsonWriter('to_json', 'Writes JSON.', false),
  jsonWriter('to_nice_json', 'Writes indented JSON with sorted keys.', true),
  plugin('tojson', 'Writes JSON that is safe inside HTML.', ['indent?'], (value, { indent = null }) => {
    const text = dumpJson(value, { indent: jsonIndent(indent), sortKeys: true, strict: true });
    return text.replace(/[<>&']/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`);
  }),
  plugin('from_json', 'Reads JSON.', [], (value) => {
    if (typeof value === 'string' || value instanceof PyBytes) return parseJson(bytesToText(bytesOf(value)));
    throw new TemplateError(`the JSON object must be str, bytes or bytearray, not ${typeName(value)}`, {
      hint: 'Rendered text that looks like a list or dict has already become one.',
    });
  }),
  yamlWriter('to_yaml', 'Writes YAML, with the innermost collections on one line.', false),
  yamlWriter('to_nice_yaml', 'Writes YAML in blocks.', true),
  takingUndefined(
    plugin('from_yaml', 'Reads one YAML document.', [], (value) => {
      const documents = typeof value === 'string' ? documentsIn(value, 'from_yaml') : [value];
      if (documents.length > 1)
        throw new TemplateError('from_yaml: expected a single document', { hint: 'Use from_yaml_all.' });
      return documents[0] ?? null;
    }),
  ),
  takingUndefined(
    plugin('from_yaml_all', 'Reads a list of YAML documents.', [], (value, _args, { semantics }) => {
      if (value === null && semantics.nullIsEmpty) return [];
      return typeof value === 'string' ? documentsIn(value, 'from_yaml_all') : value;
    }),
  ),
  plugin('b64encode', 'Encodes as base64.', ['encoding?', 'urlsafe?'], (value, { encoding, urlsafe }) => {
    const text = bytesOf(value, optionalText(encoding)).toString('base64');
    return flag(urlsafe) ? text.replaceAll('+', '-').replaceAll('/', '_') : text;
  }),
  plugin('b64decode', 'Decodes base64.', ['encoding?', 'urlsafe?'], (value, { encoding, urlsafe }) => {
    const given = bytesOf(value).toString('latin1');
    const text = flag(urlsafe) ? given.replaceAll('-', '+').replaceAll('_', '/') : given;
    return decodeText(decodeBase64(text), optionalText(encoding));
  }),
];
