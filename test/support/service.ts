import http from 'node:http';

/** An answer in place of the real one, or `lose` to do the work and then drop the connection. */
export interface Fault {
  on: RegExp;
  reply: 'lose' | [status: number, body?: unknown, headers?: object];
}

/** A JSON service on loopback. `answer` gives the status, the body and more headers. Each fault strikes once. */
export async function serveJson(answer: (request) => [number, unknown?, object?]) {
  const requests: { line: string; url: string; headers: object; body }[] = [];
  const faults: Fault[] = [];
  const server = http.createServer(async (incoming, response) => {
    const text = Buffer.concat(await incoming.toArray()).toString();
    const url = new URL(incoming.url, origin);
    const request = {
      line: `${incoming.method} ${url.pathname}`,
      url: url.href,
      query: Object.fromEntries(url.searchParams),
      headers: incoming.headers,
      body: text && JSON.parse(text),
    };
    requests.push(request);
    const at = faults.findIndex(({ on }) => on.test(request.line));
    const fault = at < 0 ? undefined : faults.splice(at, 1)[0].reply;
    const [status, body, headers] = Array.isArray(fault) ? fault : answer(request);
    if (fault === 'lose') return response.socket.destroy();
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const origin = `http://127.0.0.1:${server.address().port}`;
  server.unref();
  return { origin, requests, faults };
}

/** The handler of the first pattern that the request's line has, called with its groups. */
export function route(line: string, routes: [RegExp, (...groups: string[]) => unknown][]) {
  const [pattern, handler] = routes.find(([each]) => each.test(line)) ?? [];
  return handler?.(...pattern.exec(line).slice(1));
}
