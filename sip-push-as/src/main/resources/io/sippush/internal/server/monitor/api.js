// The secret stays in this tab, and goes with each request by our own hand.

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export const isSignedIn = () => sessionStorage.getItem('login') !== null;
export const signOut = () => sessionStorage.removeItem('login');

export function signIn(user, secret) {
  const bytes = new TextEncoder().encode(`${user}:${secret}`);
  sessionStorage.setItem('login', btoa(String.fromCharCode(...bytes)));
}

export async function call(path, {method = 'GET', body, headers} = {}) {
  const response = await fetch(path, {
    method,
    body,
    credentials: 'omit',
    headers: {...headers, Authorization: `Basic ${sessionStorage.getItem('login')}`},
    signal: AbortSignal.timeout(20000),
  });
  const json = await response.json();
  if (!response.ok) throw new Refusal(response.status, json.detail);
  return json;
}
