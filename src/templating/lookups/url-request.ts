// One request of the `url` lookup.
import { type ClientOptions, type Following, HttpClient, messageFor } from '../../http/client';
import { thisMachine } from '../../http/from-here';
import { isSuccess, RequestFailure } from '../../http/message';

/** Plain JSON, so that it can be handed to another process. */
export interface UrlRequest {
  readonly url: string;
  readonly following: Following;
  readonly headers: readonly (readonly [string, string])[];
  readonly options: Omit<ClientOptions, 'headers'>;
}

export async function fetchBody(
  { url, following, headers, options }: UrlRequest,
  signal?: AbortSignal,
): Promise<Buffer> {
  const response = await new HttpClient(thisMachine(signal), options).fetch({ url, following, headers });
  if (!isSuccess(response)) throw new RequestFailure(messageFor(response));
  return response.body;
}
