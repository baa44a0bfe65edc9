// Node's algorithm for `import`, from any parent. Built as an entry of its own, since few runs need it.
export { resolve } from 'import-meta-resolve';
