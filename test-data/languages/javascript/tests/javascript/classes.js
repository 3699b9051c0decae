import base, { default as other, of } from "./base.js";

export default class Shape extends base.Shape {
  static #count = 0;
  get = 1
  static { Shape.#count++ }
  constructor() { super(); }
  get size() { return this.class?.[0] ?? a?.5:1 }
  static async *[Symbol.iterator]() { for await (const x of of) yield* x }
}

export const area = (shape) => new shape.Box().size, units = { toString: function () {} };
