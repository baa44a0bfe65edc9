import type { SettingValue } from './declarations.js';

/**
 * The types of settings, by name. Add your own to have `settings.get` typed.
 *
 * @example
 * declare module 'mach-forge' {
 *   interface SettingTypes {
 *     'deploy.region': 'eu' | 'us';
 *   }
 * }
 */
export interface SettingTypes {
  'forge.metrics': boolean;
}

export interface Settings {
  /**
   * The value from the last file that sets it, or else the default. Throws for a name that nobody declares.
   *
   * @example
   * settings.get('forge.metrics'); // false
   * settings.get<number>('deploy.retries'); // 3
   */
  get<Name extends keyof SettingTypes>(name: Name): SettingTypes[Name];
  get<Value extends SettingValue | undefined = SettingValue | undefined>(name: string): NoInfer<Value>;

  /**
   * The options of a section that have a value.
   *
   * @example
   * settings.section('hosts'); // { staging: 'stage.example.org' }
   */
  section(name: string): Record<string, SettingValue>;

  /** For a section that is yours alone: throws a `UserError` if a file sets an option there that nobody declares. */
  refuseUnknown(section: string): void;
}
