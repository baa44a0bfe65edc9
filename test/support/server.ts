import http from 'node:http';

/**
 * A server on loopback that has `files`, and honours ranges. Each of `faults` takes the place of one answer about an
 * archive: a status, a redirect, `cut` to break off halfway, or `stall` to fall silent there.
 */
export async function serve(files: Record<string, Buffer | string>) {
  const requests: { url: string; range?: string }[] = [];
  const faults: (number | 'cut' | 'stall' | { location: string })[] = [];
  const server = http.createServer(({ url, headers }, response) => {
    requests.push({ url, range: headers.range });
    const content = files[new URL(url, 'http://server').pathname];
    const fault = url.endsWith('SUMS') ? undefined : faults.shift();
    if (typeof fault === 'object') return response.writeHead(302, fault).end();
    if (typeof fault === 'number' || content === undefined) return response.writeHead(fault ?? 404).end();

    const whole = Buffer.from(content);
    const etag = `"${whole.length}"`;
    const start = headers['if-range'] === etag ? Number(/\d+/.exec(headers.range)[0]) : 0;
    const range = start > 0 && { 'content-range': `bytes ${start}-${whole.length - 1}/${whole.length}` };
    const body = whole.subarray(start);
    response.writeHead(range ? 206 : 200, { etag, 'content-length': body.length, ...range });
    if (!fault) return response.end(body);
    response.write(body.subarray(0, body.length >> 1), () => fault === 'cut' && response.socket.end());
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => (server.closeAllConnections(), server.close());
  return { origin: `http://127.0.0.1:${server.address().port}`, files, requests, faults, close };
}
