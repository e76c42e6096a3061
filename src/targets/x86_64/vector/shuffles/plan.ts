/** The instructions for a shuffle, as a graph whose leaves are its sources and literal bytes. */
export type Plan =
  | { readonly source: 0 | 1 }
  | { readonly literal: readonly number[] }
  | {
      readonly signature: string;
      readonly operands: readonly Plan[];
      readonly immediate: number;
      readonly cost: number;
    };

const LITERAL_COST = 0.5;

export function costOf(plan: Plan, counted = new Set<Plan>()): number {
  if ('source' in plan || counted.has(plan)) return 0;
  counted.add(plan);
  if ('literal' in plan) return plan.literal.some(Boolean) ? LITERAL_COST : LITERAL_COST / 2;
  return plan.operands.reduce((sum, operand) => sum + costOf(operand, counted), plan.cost);
}

export function cheapest(first: Plan, ...others: (Plan | undefined)[]): Plan {
  return others.reduce<Plan>(
    (best, plan) => (plan && costOf(plan) < costOf(best) ? plan : best),
    first,
  );
}

export function step(signature: string, operands: readonly Plan[], immediate = 0, cost = 1): Plan {
  return { signature, operands, immediate, cost };
}
