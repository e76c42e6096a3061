import type { Body, Value } from '../../../ir/body.js';

/** What the results of an expansion stand for, so that one for a later node can start from that. */
export class Notes<Note> {
  private readonly byBody = new WeakMap<Body, Map<Value, Note>>();

  get(body: Body, value: Value): Note | undefined {
    return this.byBody.get(body)?.get(value);
  }

  /** Returns `value`. */
  set(body: Body, value: Value, note: Note): Value {
    this.byBody.set(body, (this.byBody.get(body) ?? new Map<Value, Note>()).set(value, note));
    return value;
  }
}
