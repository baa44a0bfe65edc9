import path from 'node:path';

export type Environment = Readonly<Record<string, string | undefined>>;

export function homeDirectory(env: Environment): string {
  const home = process.platform === 'win32' ? env.USERPROFILE : env.HOME;
  return home || process.getBuiltinModule('node:os').homedir();
}

/** Makes a path absolute, expanding a leading `~`. */
export function resolvePath(text: string, directory: string, env: Environment): string {
  return /^~($|[\\/])/.test(text) ? path.join(homeDirectory(env), text.slice(1)) : path.resolve(directory, text);
}
