import { type Environment, resolvePath } from '../base/environment.js';
import { parseInteger } from '../base/numbers.js';

export type SettingValue = string | number | boolean;

export type SettingType = 'string' | 'boolean' | 'int' | 'pos_int' | 'path';

export interface SettingDeclaration {
  /** `section.option`, or `section.*` to admit any option. */
  name: string;
  type: SettingType;
  description: string;
  default?: SettingValue;
  choices?: readonly SettingValue[];
}

/** What a `path` is resolved against. */
export interface PathBase {
  directory: string;
  env: Environment;
}

const TRUE_WORDS = ['1', 'yes', 'true', 'on'];
const FALSE_WORDS = ['0', 'no', 'false', 'off'];

const TYPES: Record<SettingType, { allows: string; read(text: string, base: PathBase): SettingValue | undefined }> = {
  string: { allows: 'any text', read: (text) => text },
  boolean: {
    allows: `one of ${[...TRUE_WORDS, ...FALSE_WORDS].join(', ')}`,
    read: (text) =>
      TRUE_WORDS.includes(text.toLowerCase()) || (FALSE_WORDS.includes(text.toLowerCase()) ? false : undefined),
  },
  int: { allows: 'a whole number', read: parseInteger },
  pos_int: {
    allows: 'a whole number, 0 or more',
    read: (text) => ((parseInteger(text) ?? -1) >= 0 ? parseInteger(text) : undefined),
  },
  path: {
    allows: 'a path',
    read: (text, { directory, env }) => (text ? resolvePath(text, directory, env) : undefined),
  },
};

/** Nothing when the declaration does not allow `text`. */
export function readValue(declaration: SettingDeclaration, text: string, base: PathBase): SettingValue | undefined {
  const value = TYPES[declaration.type].read(text, base);
  return value !== undefined && declaration.choices?.includes(value) === false ? undefined : value;
}

export function allowedValues({ type, choices }: SettingDeclaration): string {
  return choices ? `one of ${choices.join(', ')}` : TYPES[type].allows;
}

/** Throws for a declaration that a provider got wrong. */
export function checkDeclaration(declaration: SettingDeclaration): void {
  const { name, type, default: fallback } = declaration;
  if (typeof name !== 'string' || !/^.+\.[^.]+$/.test(name)) {
    throw new TypeError(`The setting name ${JSON.stringify(name)} must have the form section.option.`);
  }
  if (!Object.hasOwn(TYPES, type)) {
    throw new TypeError(`The type of the setting ${name} must be one of ${Object.keys(TYPES).join(', ')}.`);
  }
  if (fallback !== undefined && readValue(declaration, String(fallback), { directory: '', env: {} }) === undefined) {
    throw new TypeError(`The default of the setting ${name} must be ${allowedValues(declaration)}.`);
  }
}
