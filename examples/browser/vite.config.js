// With these headers the page has shared memory, so WebAssembly runs on all cores.
const headers = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

export default { base: "./", server: { headers }, preview: { headers } };
