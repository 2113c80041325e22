// Distinguishes a drag from a click. Positions are pixels on the stage.

// A press that moves less than this is a click.
const dragThresholdPixels = 4;

export const getDistance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

// Calls `onDrag` once the pointer exceeds dragThresholdPixels, and otherwise `onClick` on release.
export function createDragGesture(first, onDrag, onClick = () => {}) {
  let last = null;
  return {
    move(pixel) {
      if (!last && getDistance(first, pixel) < dragThresholdPixels) return;
      onDrag(pixel, last ?? first);
      last = pixel;
    },
    end: () => last || onClick(),
  };
}
