// A photograph of a tag, small enough to send.

const MAX_SIDE_PX = 1024;

export async function greyPixels(file) {
  const picture = await createImageBitmap(file);
  const scale = Math.min(1, MAX_SIDE_PX / Math.max(picture.width, picture.height));
  const [width, height] = [picture.width, picture.height].map((side) => Math.round(side * scale));
  const canvas = Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");
  canvas.fillStyle = "#fff";
  canvas.fillRect(0, 0, width, height);
  canvas.imageSmoothingQuality = "high";
  canvas.drawImage(picture, 0, 0, width, height);
  const { data } = canvas.getImageData(0, 0, width, height);
  let grey = "";
  for (let at = 0; at < data.length; at += 4) grey += String.fromCharCode((data[at] + 2 * data[at + 1] + data[at + 2]) >> 2);
  return { width, height, grey: btoa(grey) };
}
