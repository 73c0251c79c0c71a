// Where the bits went: as steps down from the optimum for one run, and as one
// divided bar for each of several.

import { el } from "./dom.js";
import { achievedName, figure } from "./figures.js";
import { percent, si, unknown } from "./format.js";
import { swatch } from "./legend.js";

const meanings = {
  schedule: "It sent at worse moments, or at a worse power, than the optimum.",
  energy: "Harvest was still in the store at the end, or overflowed it.",
  limits: "Energy waited for a whole packet, or for the duty cycle.",
  send_failures: "The radio did not confirm some packets.",
  model_error: "The radio carried another amount than the link model predicts.",
  link_loss: "Packets that were sent did not arrive intact.",
};

const sentence = (text) => text[0].toUpperCase() + text.slice(1);

// Less than this share of the optimum shows as 0.0%.
const negligible = 0.0005;

/** Says in words why a run falls short. */
export function verdict(run) {
  if (run.ratio == null) return "Nothing could have been sent on this harvest so far.";
  if (run.ratio > 1 + negligible) return "That is above the optimum, so the link model or the estimate of the harvest is too low.";
  const [worst] = run.losses.filter((loss) => loss.bits > 0).sort((a, b) => b.bits - a.bits);
  if (!worst || worst.bits < negligible * run.optimum_bits) return "No schedule could have done noticeably better.";
  return ["Largest loss: ", el("b", {}, `${worst.name}, ${percent(worst.bits / run.optimum_bits)}`), `. ${meanings[worst.key]}`];
}

function piece(fromShare, toShare, color, attributes = {}) {
  const style = { left: `${100 * Math.min(fromShare, toShare)}%`, width: `${100 * Math.abs(toShare - fromShare)}%`, "--c": `var(--${color})` };
  return el("i", { style, ...attributes });
}

function signed(bits, text) {
  return bits === 0 ? text : `${bits > 0 ? "−" : "+"}${text}`;
}

export function waterfall(run) {
  const steps = run.losses.filter((loss) => loss.bits != null);
  const top = Math.max(run.optimum_bits, ...steps.map((loss) => loss.remaining_bits)) || 1;
  const share = (bits) => (run.optimum_bits > 0 ? percent(Math.abs(bits) / run.optimum_bits) : "");
  const row = (attributes, name, label, bar, amount, part) => el("div.step", { role: "row", ...attributes },
    el("span.name", { role: "rowheader" }, sentence(name), " ", el("span.basis", {}, label)), el("span.track", {}, bar),
    el("span.amount", { role: "cell" }, amount), el("span.part", { role: "cell" }, part));
  const end = (name, color) => row({ "data-end": name }, name, run.labels[name], piece(0, run[`${name}_bits`] / top, color), figure(run, `${name}_bits`), share(run[`${name}_bits`]));
  const step = ({ key, name, label, bits, remaining_bits }) => {
    const attributes = { "data-loss": key, "data-nothing": !bits, title: meanings[key] };
    if (bits == null) return row(attributes, name, "", null, el("span.unknown", {}, unknown), "");
    const bar = bits !== 0 && piece(remaining_bits / top, (remaining_bits + bits) / top, `loss-${key}`, { "data-gain": bits < 0 });
    return row(attributes, name, label, bar, el("data", { value: bits }, signed(bits, si(Math.abs(bits), "bit"))), share(bits) && signed(bits, share(bits)));
  };
  const last = ["delivered", "sent", "predicted"].find((name) => run[`${name}_bits`] != null);
  return el("div.waterfall", { role: "table", "aria-label": "Where the bits went" }, end("optimum", "optimum"), run.losses.map(step), end(last, "delivered"));
}

/** The losses that lie between a run's optimum and its ratio. */
function shortfall(run) {
  const steps = achievedName(run) === "delivered" ? run.losses : run.losses.slice(0, run.losses.findIndex((loss) => loss.key === "send_failures"));
  return run.optimum_bits > 0 ? steps.filter((loss) => loss.bits > 0) : [];
}

/** A bar as long as the run's optimum: what it achieved, and then each loss. */
export function dividedBar(run) {
  const ratio = Math.min(run.ratio ?? 0, 1), losses = shortfall(run).reverse();
  // A gain has no length here, so the losses share what is missing in the end.
  const perBit = (1 - ratio) / losses.reduce((sum, loss) => sum + loss.bits, 0);
  let at = ratio;
  return el("span.track.divided", {}, piece(0, ratio, "achieved", { title: `${achievedName(run)}: ${percent(run.ratio)}` }), losses.map((loss) => {
    const part = percent(loss.bits / run.optimum_bits), width = loss.bits * perBit;
    const bar = piece(at, (at += width), `loss-${loss.key}`, { title: `${loss.name}: ${part} (${loss.label})`, "data-loss": loss.key });
    bar.append(el("span", {}, part));
    return bar;
  }));
}

export function dividedBarKeys(runs) {
  const present = new Set(runs.flatMap(shortfall).map((loss) => loss.key));
  return el("div.keys", {},
    el("span", {}, swatch("achieved", "block"), [...new Set(runs.map(achievedName))].join(" or ")),
    runs[0].losses.filter((loss) => present.has(loss.key)).reverse()
      .map((loss) => el("span", { title: meanings[loss.key] }, swatch(`loss-${loss.key}`, "block"), loss.name)));
}
