// The frameworks are not installed where this is checked, so whatever comes from them is `any`.
declare module "*";
