// A cleared canvas, sharp on any screen, with the theme's colours at hand.

export function clearedCanvas(canvas, width, height, pixelRatio = devicePixelRatio) {
  [canvas.width, canvas.height] = [width, height].map((size) => Math.round(size * pixelRatio));
  [canvas.style.width, canvas.style.height] = [`${width}px`, `${height}px`];
  const style = getComputedStyle(canvas);
  const colours = {};
  const context = canvas.getContext("2d");
  context.scale(pixelRatio, pixelRatio);
  context.font = `12px ${style.fontFamily}`;
  context.textBaseline = "middle";
  return { context, colour: (name) => (colours[name] ??= style.getPropertyValue(`--${name}`)) };
}

/** `text`, shortened to fit `room` pixels, or nothing if too little of it would be left. */
export function fitted(context, text, room) {
  const width = context.measureText(text).width;
  if (width <= room) return text;
  const letters = [...text];
  const kept = Math.floor((letters.length * (room - 14)) / width);
  return kept >= 4 ? `${letters.slice(0, kept).join("")}…` : "";
}
