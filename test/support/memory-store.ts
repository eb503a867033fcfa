/** An ObjectStore over buffers. `readBytes` caps each read, as a network would. */
export function memoryStore(files, readBytes = Number.POSITIVE_INFINITY) {
  const stat = async (uri) => ({ uri, size: Buffer.from(files[uri]).length, version: "1" });
  return {
    stat,
    list: async (uri) => [await stat(uri)],
    open({ uri }, start, end) {
      let rest = Buffer.from(files[uri]).subarray(start, end);
      return {
        async read(target) {
          const count = rest.copy(target, 0, 0, Math.min(target.length, readBytes, rest.length));
          rest = rest.subarray(count);
          return count;
        },
        async close() {},
      };
    },
    create: () => Promise.reject(new Error("This store is read-only.")),
  };
}
