// Naming the prompts that are used keeps the rest of the library out of the build.
export { confirm, password, select, text } from '@clack/prompts';
