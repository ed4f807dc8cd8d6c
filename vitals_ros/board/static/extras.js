// Temperature and movement, in words. Each tag is its text, and whether it is loud.

import { duration } from "./words.js";

const STILL_S = 60;

export const extraTags = ({ temperature, stillness }) => [
  ...(temperature ? [temperatureTag(temperature)] : []),
  ...(stillness ? stillnessTags(stillness) : []),
];

export const temperatureTag = ({ text, fever }) => [`Face ${text}`, fever === "fail"];

function stillnessTags({ duration_s: seconds, has_moved: hasMoved, tremor_hz: tremor }) {
  return [
    [hasMoved ? `Last moved ${duration(seconds)} ago` : `Not moved in ${duration(seconds)}`, seconds >= STILL_S],
    [tremor !== null && `Tremor or shivering, ${tremor.toFixed(0)} Hz`, true],
  ];
}
