import { missingPeer } from "../errors/missing-peer.ts";

export function loadClassValidator(feature: string): typeof import("class-validator") {
  try {
    return require("class-validator");
  } catch (error) {
    throw missingPeer("class-validator", feature, error);
  }
}

export function loadClassTransformer(feature: string): typeof import("class-transformer") {
  try {
    return require("class-transformer");
  } catch (error) {
    throw missingPeer("class-transformer", feature, error);
  }
}
