// The commands that build and run the engine. `help` loads every provider that has conditions, and these share most of
// their code, so they are one provider and one bundle.
export { Build, BuildSettings } from './_build.js';
export { Faster } from './_faster.js';
export { Run } from './_run.js';
export { Tools } from './_tools.js';
