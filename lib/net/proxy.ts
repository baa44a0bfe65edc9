// The proxy variables, as curl reads them. The libraries for this read only the process's own environment.
import type { Agent } from 'node:http';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { type Environment, UserError } from 'mach-forge';
import { Exit } from '../process/exit-codes.js';

function isExempt({ hostname, port, protocol }: URL, list: string): boolean {
  const host = hostname.replace(/^\[|\]$/g, '');
  return list
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .some((entry) => {
      const [, name = entry, onlyPort] = /^([^:]+|\[.*\]):(\d+)$/.exec(entry) ?? [];
      const domain = name.replace(/^\*?\.|^\[|\]$/g, '');
      const isPort = onlyPort === undefined || onlyPort === (port || (protocol === 'https:' ? '443' : '80'));
      return entry === '*' || (isPort && (host === domain || host.endsWith(`.${domain}`)));
    });
}

export function proxyAgentFor(url: URL, env: Environment): Agent | undefined {
  const variable = (name: string): string | undefined => env[name] || env[name.toUpperCase()] || undefined;
  const given = variable(`${url.protocol.slice(0, -1)}_proxy`) ?? variable('all_proxy');
  if (given === undefined || isExempt(url, variable('no_proxy') ?? '')) return undefined;
  const proxy = given.includes('://') ? given : `http://${given}`;
  if (!URL.canParse(proxy) || !/^https?:/i.test(proxy))
    throw new UserError(`The proxy ${proxy.replace(/(?<=\/\/).*@/, '')} is not an http:// or https:// URL.`, {
      exitCode: Exit.download,
    });
  return url.protocol === 'https:' ? new HttpsProxyAgent(proxy) : new HttpProxyAgent(proxy);
}
