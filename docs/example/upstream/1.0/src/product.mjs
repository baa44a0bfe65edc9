export const product = {
  name: 'Lantern',
  version: '1.0',
};
