// A client for the tus protocol: an upload goes on after a dropped connection, or a reload.

import { pause, send } from "../portal/api.js";

const CHUNK_BYTES = 8 * 2 ** 20;
const RETRY_MS = 2000;
const TUS = { "Tus-Resumable": "1.0.0" };

const base64 = (text) => btoa(String.fromCharCode(...new TextEncoder().encode(text)));

/** Names a file across reloads without leaving its name, which may be a patient's, on the disk. */
function memoryKey(owner, { file, path }) {
  let hash = 0;
  for (const letter of path) hash = (31 * hash + letter.codePointAt(0)) | 0;
  return `upload:${owner}:${hash}:${file.size}:${file.lastModified}`;
}

export const forget = (owner, entry) => localStorage.removeItem(memoryKey(owner, entry));

/** Send `entry.file` as `entry.path`. Returns the upload's id. */
export async function upload(owner, entry, onSent, onWaiting) {
  for (;;) {
    try {
      return await resume(memoryKey(owner, entry), entry, onSent);
    } catch (error) {
      if (error.status === 404) forget(owner, entry);
      else if (![0, 409, 502, 503, 504].includes(error.status)) throw error;
      else await checkReadable(entry);
      onWaiting();
      await pause(RETRY_MS);
    }
  }
}

/** A file that was moved or changed fails just as a dropped connection does, but for good. */
async function checkReadable({ file, path }) {
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => Promise.reject(new Error(`${path} can no longer be read. Choose it again.`)));
}

async function resume(key, { file, path }, onSent) {
  let url = localStorage.getItem(key);
  if (!url) {
    const headers = {
      ...TUS,
      "Upload-Length": file.size,
      "Upload-Metadata": `filename ${base64(path)}`,
    };
    const created = await send("POST", "/api/v1/uploads/", null, { headers });
    url = created.headers.get("Location");
    localStorage.setItem(key, url);
  }
  let answer = await send("HEAD", url, null, { headers: TUS });
  for (;;) {
    const offset = Number(answer.headers.get("Upload-Offset"));
    onSent(offset);
    if (offset >= file.size) return url.split("/").at(-2);
    const headers = {
      ...TUS,
      "Upload-Offset": offset,
      "Content-Type": "application/offset+octet-stream",
    };
    answer = await send("PATCH", url, file.slice(offset, offset + CHUNK_BYTES), { headers });
  }
}
