import { paint } from '../paint.mjs';

console.log(paint('red', 'Hello'));
