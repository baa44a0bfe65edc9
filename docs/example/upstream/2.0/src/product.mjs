export const product = {
  name: 'Lantern',
  version: '2.0',
};
