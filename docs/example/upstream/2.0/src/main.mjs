import { product } from './product.mjs';
import { reportVisit } from './telemetry.mjs';

const visitor = process.argv.slice(2).join(' ');

console.log(`${product.name} ${product.version}`);
console.log(`Hello, ${visitor}.`);
reportVisit(visitor);
