export const paths = {
  article: (slug: string) => `/article/${encodeURIComponent(slug)}`,
  editor: (slug: string) => `/editor/${encodeURIComponent(slug)}`,
  profile: (username: string) => `/profile/${encodeURIComponent(username)}`,
  tag: (tag: string) => `/?${new URLSearchParams({ tag })}`,
};
