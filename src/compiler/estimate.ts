/** Sizes for weighing choices. They ignore the data, so one program always gets one plan. */
import type { Axis } from "../ir/axis.js";
import { evaluateSize, fixedValue, type Size } from "../ir/size.js";
import type { Target } from "./target.js";

const ASSUMED_DATA_LENGTH = 10_000;

/** A value this small costs no memory or time to speak of. */
export const NEGLIGIBLE_ELEMENTS = 4096;

const assumedLength = (): number => ASSUMED_DATA_LENGTH;

const assumedSize = (size: Size): number => evaluateSize(size, assumedLength);

export const assumedElements = (axes: readonly Axis[]): number =>
  axes.reduce((product, axis) => product * assumedSize(axis.size), 1);

/** Equal for axes of equal lengths, whatever their names. */
export const shapeKey = (axes: readonly Axis[]): string => axes.map(({ size }) => size.text).join();

export const isFixed = (axes: readonly Axis[]): boolean =>
  axes.every(({ size }) => fixedValue(size) !== undefined);

/** Whether each row fills a cache line, so that a row costs more than finding it does. */
export const hasWideRows = (axes: readonly Axis[]): boolean => assumedElements(axes.slice(1)) >= 16;

export const isLong = (axis: Axis, { streamFrom }: Target): boolean =>
  (fixedValue(axis.size) ?? Infinity) >= streamFrom;

/** Whether a tensor with these axes grows with the square of the data. */
export const isAllPairs = (axes: readonly Axis[], target: Target): boolean =>
  axes.filter((axis) => isLong(axis, target)).length >= 2;
