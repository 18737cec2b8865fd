// The slider and its play button.

const DAYS_PER_SECOND = 10;

export class Player {
  #slider;
  #button;
  #onDay;
  #timer = null;

  constructor(slider, button, onDay) {
    this.#slider = slider;
    this.#button = button;
    this.#onDay = onDay;
    slider.addEventListener("input", () => this.seek(this.day));
    button.addEventListener("click", () => (this.#timer ? this.#pause() : this.#play()));
  }

  get day() {
    return this.#slider.valueAsNumber;
  }

  seek(day) {
    this.#pause();
    this.#show(day);
  }

  #show(day) {
    this.#slider.value = day;
    this.#onDay(day);
  }

  #play() {
    const lastDay = Number(this.#slider.max);
    if (this.day === lastDay) this.#show(0);
    this.#button.textContent = "Pause";
    this.#timer = setInterval(() => {
      this.#show(this.day + 1);
      if (this.day === lastDay) this.#pause();
    }, 1000 / DAYS_PER_SECOND);
  }

  #pause() {
    clearInterval(this.#timer);
    this.#timer = null;
    this.#button.textContent = "Play";
  }
}
