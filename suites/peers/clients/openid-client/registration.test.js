// Clients that register themselves with the standard dialect.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import * as client from 'openid-client';

import { newKey, register, signIn } from './app.js';

const rsa = { modulusLength: 2048, publicExponent: new Uint8Array([1, 0, 1]), hash: 'SHA-256' };
const keyKinds = {
  RS256: { name: 'RSASSA-PKCS1-v1_5', ...rsa },
  PS256: { name: 'RSA-PSS', ...rsa },
  ES256: { name: 'ECDSA', namedCurve: 'P-256' },
  Ed25519: { name: 'Ed25519' },
};

for (const [alg, kind] of Object.entries(keyKinds)) {
  test(`private_key_jwt with ${alg}`, async () => {
    const { signer, jwks } = await newKey(kind);
    const config = await register({ token_endpoint_auth_method: 'private_key_jwt', jwks }, client.PrivateKeyJwt(signer));

    const tokens = await signIn(config);

    assert.equal((await client.tokenIntrospection(config, tokens.access_token)).client_id, config.clientMetadata().client_id);
  });
}

test('private_key_jwt with another key is refused', async () => {
  const [own, other] = [await newKey(), await newKey()];
  const config = await register({ token_endpoint_auth_method: 'private_key_jwt', jwks: own.jwks }, client.PrivateKeyJwt(other.signer));

  await assert.rejects(signIn(config), { error: 'invalid_client' });
});

test('client_secret_jwt', async () => {
  const config = await register({ token_endpoint_auth_method: 'client_secret_jwt' }, client.ClientSecretJwt());

  assert.equal((await signIn(config)).claims().sub, 'usr_alice');
});

// The library verifies no HMAC signatures.
for (const alg of ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384', 'ES512', 'EdDSA']) {
  test(`ID token, c_hash and UserInfo signed with ${alg}`, async () => {
    const config = await register({
      id_token_signed_response_alg: alg,
      userinfo_signed_response_alg: alg,
      response_types: ['code id_token'],
      grant_types: ['authorization_code', 'implicit'],
      application_type: 'native', // OpenID Connect Registration 2 bars localhost for an implicit web client.
    });
    client.useCodeIdTokenResponseType(config);

    const tokens = await signIn(config, { scope: 'openid' });
    const claims = await client.fetchUserInfo(config, tokens.access_token, 'usr_alice');

    assert.equal(JSON.parse(Buffer.from(tokens.id_token.split('.')[0], 'base64url')).alg, alg);
    assert.deepEqual([claims.aud].flat(), [config.clientMetadata().client_id]);
  });
}

test('a registration can be read and deleted', async () => {
  const config = await register({ client_name: 'Café' });
  const { registration_access_token: token, registration_client_uri: uri } = config.clientMetadata();
  const manage = (method) => client.fetchProtectedResource(config, token, new URL(uri), method);

  assert.equal((await (await manage('GET')).json()).client_name, 'Café');
  assert.equal((await manage('DELETE')).status, 204);
  await assert.rejects(manage('GET'), { status: 401 });
});
