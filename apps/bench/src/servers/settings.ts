export const hostname: string = "127.0.0.1";
export const port: number = Number(process.env.PORT ?? 3000);
/** The built front end. Dwex always mounts it; a peer is given it only where its files are measured. */
export const siteRoot: string | undefined = process.env.SITE_ROOT;
/** Whether CORS, security headers and the request-id middleware are on. */
export const withMiddleware: boolean = process.env.MIDDLEWARE === "on";

const ROUTES_PER_RESOURCE = 5;
const resources: string[] = Array.from(
  { length: Number(process.env.OTHER_ROUTES ?? 200) / ROUTES_PER_RESOURCE },
  (_, index) => `resource${index}`,
);

// The measured routes sit in the middle of the table, so a router that scans in order meets its average case.
export const resourcesBefore: string[] = resources.slice(0, resources.length / 2);
export const resourcesAfter: string[] = resources.slice(resources.length / 2);
