/**
 * A kernel's code as text, a character for each byte. Small bytes are the commonest, and the shift makes them printable, so
 * this gzips smaller than hexadecimal or base64.
 */
const SHIFT = 40;

export function kernelText(code: Uint8Array): string {
  return Array.from(code, (byte) => String.fromCharCode((byte + SHIFT) & 255)).join("");
}

export function kernelCode(text: string): Uint8Array<ArrayBuffer> {
  const code = new Uint8Array(text.length);
  for (let at = 0; at < code.length; at++) code[at] = text.charCodeAt(at) - SHIFT;
  return code;
}
