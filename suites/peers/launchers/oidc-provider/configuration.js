import { createHash, generateKeyPairSync, randomBytes } from 'node:crypto';

import { errors } from 'oidc-provider';
import MemoryAdapter from 'oidc-provider/lib/adapters/memory_adapter.js';
import LRU from 'oidc-provider/lib/helpers/lru.js';

import { claimsByScope, findAccount } from './accounts.js';
import { clients } from './clients.js';

const api = 'https://api.example.com';
const apiScopes = ['read:data', 'write:data'];
const enabled = { enabled: true };

const algorithms = [
  ...['RS', 'PS', 'ES', 'HS'].flatMap((family) => [256, 384, 512].map((bits) => family + bits)),
  'EdDSA',
  'Ed25519',
];

function signingKeys() {
  const kinds = [
    ['rsa', { modulusLength: 2048 }],
    ['ec', { namedCurve: 'P-256' }],
    ['ec', { namedCurve: 'P-384' }],
    ['ec', { namedCurve: 'P-521' }],
    ['ed25519', {}],
  ];
  return kinds.map(([type, options]) => ({
    ...generateKeyPairSync(type, { ...options, privateKeyEncoding: { format: 'jwk' } }).privateKey,
    use: 'sig',
  }));
}

// By default the provider calls anything but private addresses. Here every
// client is on loopback, so it calls loopback and nothing else.
async function fetchLoopback(url, options) {
  const { hostname } = new URL(url);
  if (!['localhost', '127.0.0.1', '[::1]'].includes(hostname)) {
    throw new Error(`${hostname} is not on loopback`);
  }
  return fetch(url, { ...options, dispatcher: undefined, redirect: 'manual' });
}

function features(alg) {
  return {
    backchannelLogout: enabled,
    claimsParameter: enabled,
    clientCredentials: enabled,
    deviceFlow: enabled,
    introspection: enabled,
    jwtUserinfo: enabled,
    registration: enabled,
    registrationManagement: enabled,
    requestObjects: enabled,
    revocation: enabled,
    rpInitiatedLogout: enabled,
    webMessageResponseMode: { ...enabled, ack: 'individual-draft-01' },
    resourceIndicators: {
      ...enabled,
      // Only a token for a resource is signed, and the benchmarks compare signed tokens.
      defaultResource: (_ctx, client, oneOf) => oneOf ?? (client.clientId === 'service' ? api : undefined),
      getResourceServerInfo(_ctx, resource) {
        if (resource !== api) {
          throw new errors.InvalidTarget();
        }
        return { scope: apiScopes.join(' '), accessTokenFormat: 'jwt', jwt: { sign: { alg } } };
      },
    },
  };
}

export function configuration(alg) {
  // The built-in store keeps 1,000 entries, and would forget clients during a run.
  const store = new LRU({ maxSize: 100_000 });
  const pairwiseSalt = randomBytes(16);

  return {
    adapter: (model) => new MemoryAdapter(model, store, 15),
    allowOmittingSingleRegisteredRedirectUri: false,
    claims: claimsByScope,
    clientDefaults: { id_token_signed_response_alg: alg },
    clients,
    cookies: { keys: [randomBytes(32).toString('hex')], long: { sameSite: 'none' } },
    enableHttpPostMethods: true,
    enabledJWA: {
      clientAuthSigningAlgValues: algorithms,
      idTokenSigningAlgValues: algorithms,
      requestObjectSigningAlgValues: algorithms,
      userinfoSigningAlgValues: algorithms,
    },
    features: features(alg),
    fetch: fetchLoopback,
    findAccount,
    jwks: { keys: signingKeys() },
    pairwiseIdentifier: (_ctx, accountId, client) => createHash('sha256')
      .update(pairwiseSalt)
      .update(JSON.stringify([client.sectorIdentifier, accountId]))
      .digest('base64url'),
    responseTypes: ['code', 'id_token', 'id_token token', 'code id_token', 'code token', 'code id_token token', 'none'],
    rotateRefreshToken: true,
    scopes: ['openid', 'offline_access', ...apiScopes],
    subjectTypes: ['public', 'pairwise'],
  };
}
