// The standard dialect's tokens, after they are issued.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import * as client from 'openid-client';

import { builtIn, signIn } from './app.js';

test('refresh narrows the scope and rotates the token', async () => {
  const config = await builtIn('web');
  const first = await signIn(config, { scope: 'openid email profile offline_access' });

  const second = await client.refreshTokenGrant(config, first.refresh_token, { scope: 'openid' });

  assert.equal(second.scope, 'openid');
  assert.equal(second.claims().sub, 'usr_alice');
  assert.notEqual(second.refresh_token, first.refresh_token);
  await assert.rejects(client.refreshTokenGrant(config, first.refresh_token), { error: 'invalid_grant' });
});

test('client credentials and introspection', async () => {
  const config = await builtIn('service');

  const tokens = await client.clientCredentialsGrant(config, { scope: 'read:data', resource: 'https://api.example.com' });
  const status = await client.tokenIntrospection(config, tokens.access_token);

  assert.equal(tokens.refresh_token, undefined);
  assert.deepEqual(
    [status.active, status.client_id, status.scope, [status.aud].flat()],
    [true, 'service', 'read:data', ['https://api.example.com']],
  );
});

test('a wrong secret gets a challenge that the library can read', async () => {
  const config = await builtIn('service', client.ClientSecretBasic('wrong'));

  await assert.rejects(client.clientCredentialsGrant(config), (error) => error.status === 401 && error.cause[0].scheme === 'basic');
});

test('a revoked access token is inactive, and refused at UserInfo', async () => {
  const config = await builtIn('web');
  const { access_token: token } = await signIn(config);
  assert.equal((await client.tokenIntrospection(config, token)).sub, 'usr_alice');

  await client.tokenRevocation(config, token);

  assert.deepEqual(await client.tokenIntrospection(config, token), { active: false });
  await assert.rejects(client.fetchUserInfo(config, token, 'usr_alice'), (error) => error.cause[0].parameters.error === 'invalid_token');
});

test('a revoked refresh token is refused', async () => {
  const config = await builtIn('web');
  const { refresh_token: token } = await signIn(config);
  assert.equal((await client.tokenIntrospection(config, token)).active, true);

  await client.tokenRevocation(config, token, { token_type_hint: 'refresh_token' });

  await assert.rejects(client.refreshTokenGrant(config, token), { error: 'invalid_grant' });
});
