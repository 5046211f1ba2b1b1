const KEY = "jwtToken";
const changes = new EventTarget();

// Another tab has signed in or out.
window.addEventListener("storage", ({ key }) => {
  if (key === KEY || key === null) changes.dispatchEvent(new Event("change"));
});

export const token = {
  get: (): string | null => localStorage.getItem(KEY),

  set(value: string | null): void {
    if (value === null) localStorage.removeItem(KEY);
    else localStorage.setItem(KEY, value);
    changes.dispatchEvent(new Event("change"));
  },

  subscribe(listener: () => void): () => void {
    changes.addEventListener("change", listener);
    return () => changes.removeEventListener("change", listener);
  },
};
