import { defineConfig } from "vitest/config";

// Apart from the other tests, because it builds the package twice and needs the npm registry.
export default defineConfig({
  test: { include: ["test/package/install.ts"], testTimeout: 120_000, hookTimeout: 600_000 },
});
