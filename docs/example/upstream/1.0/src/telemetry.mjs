export function reportVisit(visitor) {
  console.log(`(a visit by ${visitor} would be reported here)`);
}
