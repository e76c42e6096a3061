import { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';

/** Makes the one way into each loop a jump. Returns a new `ControlFlow` if it added blocks. */
export function addPreheaders(flow: ControlFlow): ControlFlow {
  const { body } = flow;
  const count = body.blockCount;
  for (const header of flow.order) {
    let entries = flow.incomingCount(header);
    while (entries > 0 && flow.dominates(header, flow.predecessor(header, entries - 1))) entries--;
    if (entries === flow.incomingCount(header)) continue;
    if (entries === 1 && body.op(body.last(flow.predecessor(header, 0))) === Op.Jump) continue;
    const preheader = body.addBlock();
    const isShared = entries > 1;
    const args = isShared
      ? body.params[header].map((param) => body.addParam(preheader, body.type(param)))
      : body.edgeArgs[flow.incoming(header, 0)];
    body.addJump(preheader, header, args);
    for (let index = 0; index < entries; index++) {
      const edge = flow.incoming(header, index);
      body.setEdge(edge, preheader, isShared ? body.edgeArgs[edge] : [], body.edgeWeights[edge]);
    }
  }
  return body.blockCount > count ? new ControlFlow(body) : flow;
}
