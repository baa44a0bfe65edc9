// The first mozconfig files of a Firefox fork. The build fills in each ${…}.

const options = (...names: string[]): string => names.map((name) => `ac_add_options ${name}\n`).join('');

export const MOZCONFIGS: Readonly<Record<string, string>> = {
  'configs/common.mozconfig': `# For every platform. \${name}, \${vendor}, \${appId} and \${binaryName} come from the config.\nexport MOZ_APP_BASENAME=\${binaryName}\n${options(
    '--enable-application=browser',
    '--with-app-name=${binaryName}',
    '--with-branding=browser/branding/${binaryName}',
    '--enable-bootstrap',
    '--enable-optimize',
    '--disable-debug',
    '--disable-crashreporter',
    '--disable-updater',
  )}`,
  'configs/linux.mozconfig': options(
    '--with-system-zlib',
    '--with-system-jpeg',
    '--enable-default-toolkit=cairo-gtk3-wayland',
  ),
  'configs/darwin.mozconfig': options(
    '--with-macos-sdk=/Applications/Xcode.app/Contents/Developer/Platforms/MacOSX.platform/Developer/SDKs/MacOSX.sdk',
  ),
  'configs/win32.mozconfig': `${options('--host=x86_64-pc-mingw32', '--target=x86_64-pc-mingw32', '--disable-maintenance-service')}export CC=clang-cl\nexport CXX=clang-cl\n`,
};
