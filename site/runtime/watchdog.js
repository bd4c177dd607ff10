/**
 * Call `onSilence` unless fed every so many seconds. It counts ticks rather than reading the
 * clock, so a laptop that slept or a tab that was frozen raises no false alarm.
 * @param {number} seconds
 * @param {() => void} onSilence
 */
export function watchdog(seconds, onSilence) {
  let ticks = 0;
  const timer = setInterval(() => {
    ticks += 1;
    if (ticks === seconds) onSilence();
  }, 1000);
  return {
    feed() {
      ticks = 0;
    },
    cancel: () => clearInterval(timer),
  };
}
