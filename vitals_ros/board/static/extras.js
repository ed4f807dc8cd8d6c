// Temperature and movement, in words. Each tag is its text, and whether it is loud.

import { duration } from "./words.js";

const FEVERS = { fail: "FEVER", retest: "Use a thermometer", pass: "no fever seen" };
const STILL_S = 60;

export const extraTags = ({ temperature, stillness }) => [
  ...(temperature ? [temperatureTag(temperature)] : []),
  ...(stillness ? stillnessTags(stillness) : []),
];

function temperatureTag({ face_c: degrees, uncertainty_c: doubt, referenced, trend_c_per_hour: trend, fever }) {
  const digits = referenced ? 1 : 0;
  const parts = [
    `Face ${degrees.toFixed(digits)} ±${doubt.toFixed(digits)} °C`,
    trend !== null && `${trend < 0 ? "−" : "+"}${Math.abs(trend).toFixed(1)} an hour`,
    referenced ? FEVERS[fever] : "cannot show fever",
  ];
  return [parts.filter(Boolean).join(", "), fever === "fail"];
}

function stillnessTags({ duration_s: seconds, has_moved: hasMoved, tremor_hz: tremor }) {
  return [
    [hasMoved ? `Last moved ${duration(seconds)} ago` : `Not moved in ${duration(seconds)}`, seconds >= STILL_S],
    [tremor !== null && `Tremor or shivering, ${tremor.toFixed(0)} Hz`, true],
  ];
}
