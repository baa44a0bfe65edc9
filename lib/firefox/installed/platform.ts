// What can be said of an installed Firefox's configuration, which it does not carry with it.
import { type Config, NO_CONFIG } from '../../mozbuild/reader/config.js';

const PLATFORMS = {
  linux: {
    toolkit: 'gtk',
    system: 'Linux',
    directories: ['linux', 'gtk', 'unix'],
    defines: ['XP_LINUX', 'XP_UNIX', 'MOZ_WIDGET_GTK'],
  },
  darwin: {
    toolkit: 'cocoa',
    system: 'Darwin',
    directories: ['osx', 'mac', 'cocoa', 'unix'],
    defines: ['XP_MACOSX', 'XP_DARWIN', 'XP_UNIX', 'MOZ_WIDGET_COCOA'],
  },
  win32: { toolkit: 'windows', system: 'WINNT', directories: ['windows', 'win'], defines: ['XP_WIN'] },
};
const OF_A_RELEASE = [
  'MOZILLA_OFFICIAL',
  'RELEASE_OR_BETA',
  'MOZ_PHOENIX',
  'MOZ_PLACES',
  'MOZ_WEBRTC',
  'MOZ_DATA_REPORTING',
  'MOZ_NORMANDY',
  'MOZ_SANDBOX',
  'MOZ_WIDEVINE_EME',
  'NS_PRINTING',
  'ACCESSIBILITY',
  'ENABLE_WEBDRIVER',
];

const { toolkit, system, directories, defines } =
  PLATFORMS[process.platform as keyof typeof PLATFORMS] ?? PLATFORMS.linux;

export function likelyConfig(version: string): Config {
  const flags = [...defines, ...OF_A_RELEASE];
  const substs = {
    MOZ_BUILD_APP: 'browser',
    MOZ_WIDGET_TOOLKIT: toolkit,
    OS_ARCH: system,
    OS_TARGET: system,
    MOZILLA_VERSION: version,
    ...Object.fromEntries(flags.map((name) => [name, '1'])),
  };
  return {
    ...NO_CONFIG,
    substs: new Map([
      ...NO_CONFIG.substs,
      ...Object.entries(substs).map(([name, value]) => [name, () => value] as const),
    ]),
    defines: new Map<string, string | bigint>([
      ['MOZ_BUILD_APP', 'browser'],
      ['MOZ_APP_VERSION', version],
      ...flags.map((name) => [name, 1n] as const),
    ]),
  };
}

/** By the name of its directory: the themes of all platforms land in the same place. */
export function isForAnotherPlatform(directory: string): boolean {
  const all = ['android', 'mobile', ...Object.values(PLATFORMS).flatMap((each) => each.directories)];
  return directory.split('/').some((name) => all.includes(name) && !directories.includes(name));
}
