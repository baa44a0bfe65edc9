// Where the parts of a component go in the engine.
import type { Component } from './config.js';

export const CUSTOM_ELEMENTS = 'toolkit/content/customElements.js';

export const elementUrl = (name: string): string => `chrome://global/content/elements/${name}`;

/** Scripts, styles and strings. */
export const isSource = (name: string): boolean => /^[^.].*\.(mjs|css|ftl)$/.test(name);

/** A glob packages it. */
export const STRINGS = 'toolkit/locales/en-US/toolkit/global';

/** Nothing for a file that its component does not apply. */
export function placeInEngine(component: Component, name: string): string | undefined {
  if (name.endsWith('.ftl'))
    return component.kind === 'custom' && component.localized ? `${STRINGS}/${name}` : undefined;
  return component.kind === 'override' && component.type === 'css-only' && !name.endsWith('.css')
    ? undefined
    : `${component.target}/${name}`;
}
