// The URLs by which Gecko knows the files in an object directory.
import path from 'node:path';

const HAS_SCHEME = /^[a-z][\w+.-]*:/i;

export interface ChromeManifest {
  /** From the top of the objects. */
  file: string;
  text: string;
}

/** What starts with `url` lies at `target`: another URL, or a path from the top of the objects. */
interface Mount {
  url: string;
  target: string;
  /** An override is for one file. */
  isExact?: boolean;
}

function mountsIn({ file, text }: ChromeManifest): Mount[] {
  return text.split('\n').flatMap((line): Mount[] => {
    const [directive = '', name = '', ...rest] = line.trim().split(/\s+/);
    const written = rest[directive === 'skin' || directive === 'locale' ? 1 : 0];
    if (written === undefined) return [];
    const target = HAS_SCHEME.test(written) ? written : path.posix.join(path.posix.dirname(file), written);
    if (directive === 'override') return [{ url: name, target, isExact: true }];
    const directory = target.replace(/\/?$/, '/');
    if (directive === 'resource') return [{ url: `resource://${name}/`, target: directory }];
    return ['content', 'skin', 'locale'].includes(directive)
      ? [{ url: `chrome://${name}/${directive}/`, target: directory }]
      : [];
  });
}

export const isUrl = (text: string): boolean => /^(chrome|resource|moz-src):\//.test(text);

export class Urls {
  private readonly registered: Mount[];
  private readonly builtIn: Mount[];

  /** @param application The directory of the application's own files. */
  constructor(manifests: readonly ChromeManifest[], application: string) {
    this.registered = manifests.flatMap(mountsIn);
    this.builtIn = [
      { url: 'moz-src:///', target: 'dist/bin/moz-src/' },
      { url: 'resource:///', target: `${application}/` },
      { url: 'resource://app/', target: `${application}/` },
      { url: 'resource://gre/', target: 'dist/bin/' },
      { url: 'resource://testing-common/', target: '_tests/modules/' },
    ];
  }

  /** There are several where a registration depends on the platform. */
  filesAt(url: string, followed: readonly Mount[] = []): string[] {
    if (!HAS_SCHEME.test(url)) return [path.posix.normalize(url)];
    const mounts = [...this.registered, ...this.builtIn].filter(
      (each) => !followed.includes(each) && (each.isExact ? url === each.url : url.startsWith(each.url)),
    );
    const overrides = mounts.filter(({ isExact }) => isExact);
    return [
      ...new Set(
        (overrides.length > 0 ? overrides : mounts).flatMap((mount) =>
          this.filesAt(mount.target + url.slice(mount.url.length), [...followed, mount]),
        ),
      ),
    ];
  }

  /** By the registrations of the nearest directory that has any, by overrides, and by Gecko's own. */
  of(file: string): string[] {
    const routes = (mounts: readonly Mount[]): { mount: Mount; rest: string }[] =>
      mounts.flatMap((mount) =>
        this.filesAt(mount.target)
          .filter((start) => (mount.isExact ? file === start : file.startsWith(start)))
          .map((start) => ({ mount, rest: file.slice(start.length) })),
      );
    const direct = routes(this.registered.filter(({ isExact }) => !isExact));
    const nearest = direct.filter(({ rest }) => direct.every((other) => rest.length <= other.rest.length));
    // Nobody reaches chrome by a built-in URL, and the runtime's own files go by resource://gre.
    const isChrome = nearest.length > 0 && /^dist\/bin\/([^/]+\/)?chrome\//.test(file);
    const usual = this.builtIn.filter(({ url, target }) => target !== 'dist/bin/' || url === 'resource://gre/');
    const all = [
      ...nearest,
      ...routes(this.registered.filter(({ isExact }) => isExact)),
      ...routes(isChrome ? [] : usual).slice(0, 1),
    ];
    return [...new Set(all.map(({ mount, rest }) => mount.url + rest))];
  }
}
