// `import()` does not work in code that V8 restores from bytecode, as the launcher has it do with the framework.
// So this one call is built as a file of its own, which Node loads in the usual way.
export function nativeImport(url: string, options?: ImportCallOptions): Promise<object> {
  return import(url, options) as Promise<object>;
}
