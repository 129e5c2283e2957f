// An app built on openid-client, for the mock whose issuer is in $ISSUER.
import * as client from 'openid-client';

import { User } from './user.js';

export const issuer = new URL(process.env.ISSUER);
export const redirectURI = 'http://localhost:3000/callback';
export const signedOutURI = 'http://localhost:3000/signed-out';

// Without the second, the library trusts the connection and checks no signature.
const options = { execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks], timeout: 120 };

export function builtIn(id, authentication = client.ClientSecretBasic(`${id}-secret`), more = {}) {
  return client.discovery(issuer, id, undefined, authentication, { ...options, ...more });
}

export function register(metadata, authentication = client.ClientSecretBasic()) {
  return client.dynamicClientRegistration(issuer, { redirect_uris: [redirectURI], ...metadata }, authentication, options);
}

// begin returns an authorization request, and what its response must match.
export async function begin(extra = {}) {
  const checks = {
    pkceCodeVerifier: client.randomPKCECodeVerifier(),
    expectedState: `${client.randomState()} &=+é`,
    expectedNonce: client.randomNonce(),
    maxAge: extra.max_age && Number(extra.max_age),
  };
  const parameters = {
    redirect_uri: redirectURI,
    scope: 'openid offline_access',
    state: checks.expectedState,
    nonce: checks.expectedNonce,
    code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
    code_challenge_method: 'S256',
    ...extra,
  };
  return { parameters, checks };
}

export async function signIn(config, extra = {}, user = new User()) {
  const { parameters, checks } = await begin(extra);
  const callback = await user.visit(client.buildAuthorizationUrl(config, parameters));
  return client.authorizationCodeGrant(config, callback, checks);
}

export async function newKey(algorithm = { name: 'ECDSA', namedCurve: 'P-256' }) {
  const { privateKey, publicKey } = await crypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const jwk = { ...await crypto.subtle.exportKey('jwk', publicKey), kid: 'app' };
  return { signer: { key: privateKey, kid: jwk.kid }, jwks: { keys: [jwk] } };
}
