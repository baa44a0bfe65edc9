// The folders of an object directory, under Mozilla's names.

export const BIN = 'dist/bin';
export const INCLUDE = 'dist/include';
/** It has the install manifests, and what forge notes between builds. */
export const FASTER = 'faster';
