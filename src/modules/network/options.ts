import { CONNECTION_DEFAULTS } from '../../http/message';
import type { Dict } from '../../python/values';
import type { Args, OptionTable } from '../module';

/** What `get_url` and `uri` share. */
export const urlOptions = {
  url: { type: 'str', required: true, summary: 'An http, https, ftp or file URL, as the host reaches it.' },
  url_username: { type: 'str', aliases: ['username'], summary: 'The user for Basic or Digest authentication.' },
  url_password: { type: 'str', aliases: ['password'], secret: true, summary: "That user's password." },
  force_basic_auth: { type: 'bool', default: false, summary: 'Send the password at once, not after a 401.' },
  use_netrc: { type: 'bool', default: true, summary: "Without a user, take one from the host's .netrc." },
  use_gssapi: { type: 'bool', default: false, summary: "Only through Ansible's own module." },
  headers: { type: 'dict', summary: 'More request headers.' },
  unredirected_headers: { type: 'strings', default: [], summary: 'Headers to drop after a redirect.' },
  http_agent: { type: 'str', default: CONNECTION_DEFAULTS.agent, summary: 'The User-Agent header.' },
  timeout: { type: 'int', default: CONNECTION_DEFAULTS.timeout, summary: 'Seconds of silence after which to give up.' },
  use_proxy: { type: 'bool', default: true, summary: 'Heed http_proxy, https_proxy and no_proxy.' },
  validate_certs: { type: 'bool', default: true, summary: "Check the server's certificate." },
  client_cert: { type: 'path', summary: 'A PEM certificate on the host to present, perhaps with its key.' },
  client_key: { type: 'path', summary: "That certificate's key." },
  ciphers: { type: 'strings', summary: "The TLS ciphers to offer, in OpenSSL's words." },
  decompress: { type: 'bool', default: true, summary: 'Unpack a response whose Content-Encoding is gzip.' },
} as const satisfies OptionTable;

export interface UrlArgs extends Partial<Args<typeof urlOptions>> {
  readonly headers?: Dict;
  readonly ca_path?: string;
  readonly unix_socket?: string;
}
