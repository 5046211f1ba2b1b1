import { ResponseError, unwrap } from "@dwex/contract";
import { MutationCache, QueryClient, useQuery } from "@tanstack/react-query";
import { useSyncExternalStore } from "react";
import { api } from "./api.ts";
import { token } from "./token.ts";

export const queryClient: QueryClient = new QueryClient({
  // Offline, a request should fail and say so rather than wait in silence.
  defaultOptions: {
    queries: { networkMode: "always", retry: (failures, error) => failures < 2 && !(error instanceof ResponseError) },
    mutations: { networkMode: "always" },
  },
  // A follow or a favorite shows in many places, so each change refreshes whatever is on the screen.
  mutationCache: new MutationCache({
    onSuccess: (_data, _variables, _result, { meta }) =>
      queryClient.invalidateQueries({ refetchType: meta?.leavesPage ? "none" : "active" }),
  }),
});

// Every answer depends on who asked.
token.subscribe(() => void queryClient.resetQueries());

export function useIsSignedIn(): boolean {
  return useSyncExternalStore(token.subscribe, token.get) !== null;
}

export function useCurrentUser() {
  return useQuery({
    queryKey: ["user"],
    queryFn: async () => (token.get() ? (await unwrap(api.users.current())).user : null),
    staleTime: 60_000,
  });
}

export function useArticle(slug: string) {
  return useQuery({
    queryKey: ["article", slug],
    queryFn: async ({ signal }) => (await unwrap(api.articles.get({ params: { slug }, signal }))).article,
  });
}
