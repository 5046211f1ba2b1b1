export interface Order {
  id: number;
  status: string;
}

export interface Product {
  id: string;
  name: string;
}

export const products: ReadonlyMap<string, Product> = new Map([["1", { id: "1", name: "Kettle" }]]);
