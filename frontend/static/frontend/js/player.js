// The slider, its play button and its speed.

const JUMPS = { PageUp: 7, PageDown: -7 };

/** Open while the outbreak is rising, when the map shows best where it comes from. */
export function openingDay({ median }, shareOfPeak = 0.2) {
  const peak = Math.max(...median);
  return median.findIndex((count) => count >= peak * shareOfPeak);
}

export class Player {
  #slider;
  #button;
  #speed;
  #onDay;
  #frame = null;

  constructor(slider, button, speed, onDay) {
    this.#slider = slider;
    this.#button = button;
    this.#speed = speed;
    this.#onDay = onDay;
    const toggle = () => (this.#frame ? this.#pause() : this.#play());
    button.addEventListener("click", toggle);
    slider.addEventListener("input", () => this.seek(this.day));
    slider.addEventListener("keydown", (event) => {
      if (event.key === " ") toggle();
      else if (event.key in JUMPS) this.seek(this.day + JUMPS[event.key]);
      else return;
      event.preventDefault();
    });
  }

  get day() {
    return this.#slider.valueAsNumber;
  }

  seek(day) {
    this.#pause();
    this.#show(day);
  }

  #show(day) {
    this.#slider.value = day; // which keeps it in range
    this.#onDay(this.day);
  }

  #play() {
    const lastDay = Number(this.#slider.max);
    if (this.day === lastDay) this.#show(0);
    this.#button.textContent = "Pause";
    let due = performance.now();
    const step = (now) => {
      this.#frame = requestAnimationFrame(step);
      const gap = 1000 / this.#speed.value;
      if (now < due + gap) return;
      // A slow computer plays more slowly, and skips no day.
      due = Math.max(due + gap, now - gap);
      this.#show(this.day + 1);
      if (this.day === lastDay) this.#pause();
    };
    this.#frame = requestAnimationFrame(step);
  }

  #pause() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    this.#button.textContent = "Play";
  }
}
